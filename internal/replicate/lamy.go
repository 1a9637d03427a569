package replicate

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/auctiondb/auctiondb/internal/design"
)

func lamy() []*Experiment {
	return []*Experiment{knownWinners(), anonymous(), symmetrySize(), symmetryPower(), symmetryVariants()}
}

// A contest is bidders of some types, strongest first, who bid their values. Types are named 0, 1 and so on.
type contest struct {
	laws    []design.Law
	bidders []int
}

// tilted has the paper's densities 1 + ε(1 - 2x), with -ε for the strong.
func tilted(epsilon float64, strong, weak int) *contest {
	return &contest{[]design.Law{design.Linear{Tilt: -epsilon}, design.Linear{Tilt: epsilon}}, []int{strong, weak}}
}

// order returns the type of each bidder of an auction.
func (c *contest) order() (types []string) {
	for t, count := range c.bidders {
		types = append(types, slices.Repeat([]string{strconv.Itoa(t)}, count)...)
	}
	return types
}

func (c *contest) lineup() string { return "'lineup', '" + strings.Join(c.order(), ",") + "'" }

func (c *contest) draw(auctions int) func(*rand.Rand) *sample {
	n := len(c.order())
	return func(random *rand.Rand) *sample {
		s := &sample{truth: c}
		for id := range int64(auctions) {
			for t, count := range c.bidders {
				for range count {
					value := c.laws[t].Quantile(random.Float64())
					s.add(id, n, value, value)
				}
			}
		}
		return s
	}
}

var (
	rootsAndDefault = []method{{label: papers, args: "'method', 'roots'"}, {label: ourDefault}}
	contestPoints   = grid(0.1, 0.9, 81)
)

// typeError is the largest error of a type's CDF.
func typeError(f *fit, t int) float64 {
	return f.largestError(contestPoints, f.truth.(*contest).laws[t].CDF, fmt.Sprintf("'type', '%d'", t))
}

// sharedShock is the law of a uniform shock with the weight 1/4, plus a private one with 3/4.
type sharedShock struct{ design.Law }

func (sharedShock) CDF(x float64) float64 {
	ramp := func(from float64) float64 { return square(max(x-from, 0)) }
	return (ramp(0) - ramp(0.25) - ramp(0.75) + ramp(1)) / (2 * 0.25 * 0.75)
}

func knownWinners() *Experiment {
	const weak = 1
	unequal := tilted(0.5, 3, 3)
	nameWinners := func(s *sample, _ *rand.Rand) {
		s.types = make([]any, len(s.Bids))
		for start := 0; start < len(s.Bids); start += 6 {
			winner := slices.Index(s.Bids[start:start+6], slices.Max(s.Bids[start:start+6]))
			s.types[start+winner] = unequal.order()[winner]
		}
	}
	correlate := func(s *sample, random *rand.Rand) {
		for i, shock := range s.perAuction(func(int) float64 { return random.Float64() }) {
			s.Bids[i] = 0.25*shock + 0.75*s.Bids[i]
		}
		s.truth = &contest{laws: []design.Law{sharedShock{}, sharedShock{}}}
	}
	// The product-limit estimate for competing risks, from the winners alone.
	naive := func(f *fit) readings {
		var winners []int
		for i, t := range f.types {
			if t != nil {
				winners = append(winners, i)
			}
		}
		slices.SortFunc(winners, func(a, b int) int { return cmp.Compare(f.Bids[a], f.Bids[b]) })
		var largest float64
		for _, x := range contestPoints {
			product := 1.0
			for below, i := range winners {
				if f.Bids[i] > x && f.types[i] == strconv.Itoa(weak) {
					product *= 1 - 1/float64(below+1)
				}
			}
			largest = max(largest, math.Abs(math.Cbrt(product)-f.truth.(*contest).laws[weak].CDF(x)))
		}
		return readings{"error": largest}
	}
	figures := []figure{meanError("Largest error of the weak bidders' CDF", "error")}
	return &Experiment{
		Name:  "lamy/winners",
		Title: "Forty auctions with known winners",
		Note: "Section 7: `asym_fit` on second-price auctions of three strong and three weak bidders, with errors on [0.1, 0.9]. The paper shows its results only as pictures. " +
			"In its Figure 3 the bidders are in truth alike, and share a shock. Its naive estimator uses winning bids alone.",
		function: "asym_fit",
		args:     byAuction + ", 'format', 'second', 'type', type, " + unequal.lineup(),
		measure:  func(f *fit) readings { return readings{"error": typeError(f, weak)} },
		methods:  append([]method{{label: "Winners alone", outside: true, measure: naive}}, rootsAndDefault...),
		scenarios: []scenario{
			{name: "Figure 2, ε = ±0.5", samples: 200, draw: changed(unequal.draw(40), nameWinners), figures: figures},
			{name: "Figure 3, ρ = 0.25", samples: 200, draw: changed(changed(tilted(0, 3, 3).draw(40), correlate), nameWinners), figures: figures},
		},
	}
}

func anonymous() *Experiment {
	three := &contest{[]design.Law{design.Power(4), design.Uniform, design.Power(0.3)}, []int{1, 1, 1}}
	of := func(name string, samples int, c *contest) scenario {
		return scenario{name: name, samples: samples, draw: c.draw(2000), args: c.lineup(), figures: []figure{meanError("Largest error of any type's CDF", "error")}}
	}
	return &Experiment{
		Name:     "lamy/anonymous",
		Title:    "Wholly anonymous bids",
		Note:     "`asym_fit` on 2,000 second-price auctions, with errors on [0.1, 0.9]. The designs are ours.",
		function: "asym_fit",
		args:     byAuction + ", 'format', 'second'",
		measure: func(f *fit) readings {
			var largest float64
			for t := range f.truth.(*contest).laws {
				largest = max(largest, typeError(f, t))
			}
			return readings{"error": largest}
		},
		methods: rootsAndDefault,
		scenarios: []scenario{
			of("1 strong and 1 weak, ε = ±1", 30, tilted(1, 1, 1)),
			of("4 strong and 8 weak, ε = ±1", 8, tilted(1, 4, 8)),
			of("power(4), uniform and power(0.3)", 30, three),
		},
	}
}
