package replicate

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"
)

// readings are what one fit of one sample gave, by name. NaN is an answer that the fit
// owed and did not give. A name that is absent does not apply to the method.
type readings map[string]float64

// A goal says how a figure is judged.
type goal int

const (
	unjudged        goal = iota
	lowError             // no more than the published one
	highPower            // no less than the published one
	nominalSize          // no more than the nominal level
	nominalCoverage      // no less than the nominal level
)

// A figure is one row of results: a function of the means of some readings over samples.
type figure struct {
	name  string
	needs []string
	of    func(means []float64) float64 // nil for the first mean
	rate  bool
	goal  goal
	level float64 // the nominal one, or 0
	// published is the paper's figure with the digits that it prints, and source its place there.
	published, source string
	// detail keeps the row out of tables for people, unless the default falls short in it.
	detail bool
}

func mean(name, reading string) figure { return figure{name: name, needs: []string{reading}} }

func meanError(name, reading string) figure {
	return figure{name: name, needs: []string{reading}, goal: lowError}
}

// rootMean is the root of the mean of a reading that is already squared.
func rootMean(name, squares string) figure {
	return figure{name: name, needs: []string{squares}, goal: lowError, of: func(m []float64) float64 { return math.Sqrt(m[0]) }}
}

func share(name, reading string) figure {
	return figure{name: name, needs: []string{reading}, rate: true}
}

func coverage(name, reading string) figure {
	return figure{name: name, needs: []string{reading}, rate: true, goal: nominalCoverage, level: 0.95}
}

// rejects names the reading of a test at a level in percent.
func rejects(percent int) string { return "rejects at " + strconv.Itoa(percent) }

func size(percent int) figure {
	return figure{name: "Size at " + strconv.Itoa(percent) + "%", needs: []string{rejects(percent)}, rate: true, goal: nominalSize, level: float64(percent) / 100}
}

func power(percent int) figure {
	return figure{name: "Power at " + strconv.Itoa(percent) + "%", needs: []string{rejects(percent)}, rate: true, goal: highPower}
}

func (f figure) from(source, published string) figure {
	f.source, f.published = source, published
	return f
}

func (f figure) reading(name string) figure {
	f.needs = []string{name}
	return f
}

func (f figure) asDetail(detail bool) figure {
	f.detail = detail
	return f
}

// rejections reads a test's p-value at the usual levels.
func rejections(f *fit) readings {
	p, r := f.stat("p_value"), readings{}
	for _, percent := range []int{1, 5, 10} {
		r[rejects(percent)] = within(p, 0, float64(percent)/100+1e-9) // a p-value may be exactly the level
	}
	return r
}

// within is 1 if x lies between two ends, 0 if not, and NaN if any of the three is.
func within(x, lower, upper float64) float64 {
	switch {
	case math.IsNaN(x) || math.IsNaN(lower) || math.IsNaN(upper):
		return math.NaN()
	case lower <= x && x <= upper:
		return 1
	}
	return 0
}

func square(x float64) float64 { return x * x }

// An outcome is one method's result on one sample.
type outcome struct {
	readings readings
	failure  string // why there are none
}

// estimate computes a figure over the samples that have its readings, and counts the
// others. It returns nil if the figure does not apply to the method.
func (f *figure) estimate(outcomes []outcome) *Cell {
	cell := &Cell{Samples: len(outcomes)}
	var kept [][]float64
	for _, o := range outcomes {
		failure, row := o.failure, make([]float64, len(f.needs))
		for i, name := range f.needs {
			var applies bool
			if row[i], applies = o.readings[name]; !applies && o.failure == "" {
				return nil
			}
			if math.IsNaN(row[i]) || math.IsInf(row[i], 0) {
				failure = "a reader gave NULL"
			}
		}
		if failure == "" {
			kept = append(kept, row)
		} else if cell.Failed++; cell.Failure == "" {
			cell.Failure = failure
		}
	}
	of := f.of
	if of == nil {
		of = func(means []float64) float64 { return means[0] }
	}
	cell.Value, cell.SE = jackknife(kept, of)
	cell.Short = f.fallsShort(cell)
	return cell
}

// jackknife returns a function of the means of some columns, and its standard error.
func jackknife(rows [][]float64, of func(means []float64) float64) (value, se float64) {
	if len(rows) == 0 {
		return math.NaN(), math.NaN()
	}
	count, sums, means := float64(len(rows)), make([]float64, len(rows[0])), make([]float64, len(rows[0]))
	for _, row := range rows {
		for j, x := range row {
			sums[j] += x
			means[j] = sums[j] / count
		}
	}
	if value = of(means); len(rows) == 1 {
		return value, math.NaN()
	}
	left := make([]float64, len(rows))
	for i, row := range rows {
		for j, x := range row {
			means[j] = (sums[j] - x) / (count - 1)
		}
		left[i] = of(means) - value // so that equal samples give exactly 0
	}
	return value, stat.StdDev(left, nil) * (count - 1) / math.Sqrt(count)
}

// fewestJudged is the fewest samples whose standard error is good enough to judge by.
const fewestJudged = 20

// fallsShort says whether a cell is on the wrong side of its target by more than two
// standard errors. A published target is moved by its rounding, but not by its own error.
func (f *figure) fallsShort(c *Cell) bool {
	target, rounding, used := f.level, 0.0, float64(c.Samples-c.Failed)
	if f.goal == lowError || f.goal == highPower {
		var err error
		if target, err = strconv.ParseFloat(f.published, 64); err != nil {
			return false
		}
		_, decimals, _ := strings.Cut(f.published, ".")
		rounding = 0.5 * math.Pow10(-len(decimals))
	}
	if f.goal == unjudged || used < fewestJudged {
		return false
	}
	sign := 1.0
	if f.goal == highPower || f.goal == nominalCoverage {
		sign = -1
	}
	se := c.SE
	if target += sign * rounding; f.rate {
		se = math.Sqrt(target * (1 - target) / used)
	}
	return sign*(c.Value-target) > 2*se
}
