package replicate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/auctiondb/auctiondb/internal/design"
)

// The primitives of section 4.5.
const entryReserve, entryCost = 0.2, 0.08

var (
	entryArgs   = fmt.Sprintf("'reserve', %g, 'entry_cost', %g", entryReserve, entryCost)
	entryPoints = grid(0.3, 0.9, 7)
)

// entryChance solves the paper's (4.18) by bisection: entering leaves no profit.
func entryChance(values design.Law, n int) (chance float64) {
	const steps = 2000
	for step := 0.5; step > 1e-7; step /= 2 {
		var profit float64
		for k := range steps {
			higher := 1 - values.CDF(entryReserve+(1-entryReserve)*(float64(k)+0.5)/steps)
			profit += higher * math.Pow(1-(chance+step)*higher, float64(n-1)) * (1 - entryReserve) / steps
		}
		if profit > entryCost {
			chance += step
		}
	}
	return chance
}

// entering draws 1,000 auctions. Those without a bid leave no row.
func entering(values design.Power, n int) func(*rand.Rand) *sample {
	solved := sync.OnceValue(func() func(*rand.Rand) *sample {
		return equilibrium(design.Design{Values: values, Reserve: entryReserve, Absent: 1 - entryChance(values, n)}, auctionsEach(1000), n)
	})
	return func(random *rand.Rand) *sample { return solved()(random) }
}

// entryTruth returns the true CDF or density.
func (s *sample) entryTruth(of string, v float64) float64 {
	power := float64(s.design().Values.(design.Power))
	if of == "pdf" {
		return power * math.Pow(v, power-1)
	}
	return math.Pow(v, power)
}

func atPoint(of string, k int) string { return of + strconv.Itoa(k) }

// atEachPoint reads the CDF and the density at the seven points, and their means over those.
func atEachPoint(read func(f *fit, of string) []float64) func(*fit) readings {
	return func(f *fit) readings {
		r := readings{}
		for _, of := range []string{"cdf", "pdf"} {
			for k, x := range read(f, of) {
				r[atPoint(of, k)] = x
				r[of] += x / float64(len(entryPoints))
			}
		}
		return r
	}
}

func squaredErrors(f *fit, of string) []float64 {
	errors := f.at("model_"+of, entryPoints)
	for k, v := range entryPoints {
		errors[k] = square(errors[k] - f.entryTruth(of, v))
	}
	return errors
}

// pointsCovered interpolates the bounds, which come at even ranks, to the seven points.
func pointsCovered(f *fit, of string) (hits []float64) {
	rows := f.rows("SELECT x, lower, upper FROM model_curve(?1, 'bounds', ?2, 'points', 399) WHERE lower IS NOT NULL", of)
	for _, v := range entryPoints {
		hit := math.NaN()
		if k := slices.IndexFunc(rows, func(row []float64) bool { return row[0] >= v }); k > 0 {
			a, b := rows[k-1], rows[k]
			part := (v - a[0]) / (b[0] - a[0])
			hit = within(f.entryTruth(of, v), a[1]+part*(b[1]-a[1]), a[2]+part*(b[2]-a[2]))
		}
		hits = append(hits, hit)
	}
	return hits
}

// sevenPoints returns the mean over the points, and then each point as a detail.
func sevenPoints(kind func(name, reading string) figure, name, of, table, published string) []figure {
	var points []figure
	var sum float64
	for k, printed := range strings.Fields(published) {
		sum += design.Must(strconv.ParseFloat(printed, 64))
		points = append(points, kind(fmt.Sprintf("%s at %.1f", name, entryPoints[k]), atPoint(of, k)).from(table, printed).asDetail(true))
	}
	_, decimals, _ := strings.Cut(points[0].published, ".")
	digits := len(decimals)
	if sum < 0.01 { // the errors of F are printed to one digit
		digits++
	}
	all := kind(name, of).from(table+", the mean of seven points", strconv.FormatFloat(sum/float64(len(points)), 'f', digits, 64))
	all.rate = false // a sample gives it a share, not a hit
	return append([]figure{all}, points...)
}

func weiEntryFit() []*Experiment {
	errors := &Experiment{
		Name:  "wei/entry-fit",
		Title: "Values under costly entry",
		Note: "Section 4.5: `entry_fit` on 1,000 auctions with F = v^β. Figures are mean squared errors, averaged over v = 0.3, 0.4 and so on to 0.9. " +
			"Published ones are the same averages of Tables 4.4 to 4.6, with 300 samples: f is the paper's QB, and `pseudo` its PV.",
		function: "entry_fit",
		args:     byAuction + ", " + entryArgs,
		measure:  atEachPoint(squaredErrors),
		methods:  kernelAndDefault,
	}
	intervals := &Experiment{
		Name:  "wei/entry-coverage",
		Title: "Coverage under costly entry",
		Note: "The same designs, with 99 draws: the coverage of 95% intervals, averaged over the seven points. Published figures are the same averages of Tables 4.1 to 4.3, " +
			"with 300 samples of 199 draws. For β = 0.5 and n = 6, the paper's row for F repeats its row for PV at n = 5, and may be a misprint.",
		function: "entry_fit",
		args:     withDraws(99) + ", " + entryArgs,
		measure:  atEachPoint(pointsCovered),
		methods:  kernelAndDefault,
	}
	for i, c := range chapter4Tables {
		name, draw := fmt.Sprintf("β = %g, n = %d", c.power, c.n), entering(design.Power(c.power), c.n)
		table := fmt.Sprint("Table 4.", 4+i/3)
		figures := append(sevenPoints(meanError, "F", "cdf", table, c.mse[0]), sevenPoints(meanError, "f", "pdf", table, c.mse[1])...)
		samples := 200
		if c.power == 1 && c.n == 5 { // our weakest point against the tables is always shown, and more closely
			figures[1].detail, samples = false, 1000
		}
		errors.scenarios = append(errors.scenarios,
			scenario{name: name, samples: samples, draw: draw, figures: figures},
			scenario{name: name + ", pseudo", samples: 50, draw: draw, args: "'density', 'pseudo'", figures: sevenPoints(meanError, "f", "pdf", table, c.mse[2])})
		table = fmt.Sprint("Table 4.", 1+i/3)
		intervals.scenarios = append(intervals.scenarios, scenario{name: name, samples: 200, draw: draw,
			figures: append(sevenPoints(coverage, "F", "cdf", table, c.coverage[0]), sevenPoints(coverage, "f", "pdf", table, c.coverage[1])...)})
	}
	return []*Experiment{errors, intervals}
}
