package snp

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
)

// maxTerms bounds the index's terms that the fit refines.
const maxTerms = 60

// setup is what a fit fixes from its sample, and shares with its draws.
type setup struct {
	*Options
	sign   float64
	linear bool // of the index
	// reserved says that the sample has reserves, and actual that bidders know how
	// many pass them.
	reserved, actual bool

	size, centre, spread float64 // of the bids, as in a sale
	// relative is the spread of values as a share of their size. It is the unit of
	// the guess's location, and of a log index.
	relative float64
	segments int
	// frequencies lie between 0 and kappa, in units of 1/spread. roots are the square
	// roots of their weights, which sum to 1.
	frequencies, roots []float64

	terms       []term
	instruments instruments
}

// term is a standardised column of the index: a numeric covariate or, if level is
// not negative, a dummy for one level of a category.
type term struct {
	column, level int
	mean, scale   float64
}

func (t term) of(c *prepare.Cell) float64 {
	var x float64
	if t.level < 0 {
		x = c.Numeric[t.column]
	} else if int(c.Levels[t.column]) == t.level {
		x = 1
	}
	return (x - t.mean) / t.scale
}

// moments returns the weighted mean and standard deviation of f over cells.
func moments(cells []prepare.Cell, f func(*prepare.Cell) float64) (mean, deviation float64) {
	var total, largest, squares float64
	for i := range cells {
		total += cells[i].Weight
		mean += cells[i].Weight / total * (f(&cells[i]) - mean)
	}
	for i := range cells {
		largest = max(largest, math.Abs(f(&cells[i])-mean))
	}
	for i := 0; i < len(cells) && largest > 0; i++ {
		z := (f(&cells[i]) - mean) / largest
		squares += cells[i].Weight / total * z * z
	}
	return mean, largest * math.Sqrt(squares)
}

func newSetup(o *Options, data *prepare.Grouped, cells []prepare.Cell) (*setup, error) {
	s := &setup{Options: o, sign: o.Side.Sign(), linear: data.Index != nil && data.Index.Linear, reserved: !math.IsInf(cells[0].Reserve, -1)}
	s.actual = s.reserved && o.ActualRivals
	if err := s.measure(data); err != nil {
		return nil, err
	}
	s.setFrequencies(o.kappa())
	// The error of quadrature must shrink as that of sampling does.
	s.segments = max(32*int(min(3*math.Pow(s.size/2000, 0.25), 16)), coarseSegments)

	if err := s.listTerms(data, cells); err != nil {
		return nil, err
	}
	s.instruments = newInstruments(s, cells)
	return s, nil
}

func (s *setup) setFrequencies(kappa float64) {
	// The integrand turns about kappa times for each standard deviation of bids.
	count := 4 * int(math.Ceil(max(kappa, 3)))
	nodes, weights := make([]float64, 2*count), make([]float64, 2*count)
	quad.Legendre{}.FixedLocations(nodes, weights, -1, 1)
	s.frequencies, s.roots = nil, nil
	for i, node := range nodes {
		if node > 0 { // the other half mirrors this one
			s.frequencies, s.roots = append(s.frequencies, kappa*node), append(s.roots, math.Sqrt(weights[i]))
		}
	}
}

// measure finds the bids' centre and spread. The spread is their standard deviation,
// unless a long tail makes that much more than their quartiles imply.
func (s *setup) measure(data *prepare.Grouped) error {
	var largest float64
	for _, g := range data.Groups {
		if lowest := min(s.sign*g.X[0], s.sign*g.X[len(g.X)-1]); lowest < 0 {
			return record.Unfitf(record.NotIdentified,
				"the sieve models positive values, but a bid is %g at average covariates; add a constant to all bids, or use gpv_fit", lowest)
		}
		s.size += g.Size()
		s.centre += g.Size() / s.size * (g.Quantile(0.5) - s.centre)
		largest = max(largest, g.Span())
	}
	var variance, robust float64
	for _, g := range data.Groups {
		within, between := g.Deviation()/largest, (g.Quantile(0.5)-s.centre)/largest
		variance += g.Size() / s.size * (within*within + between*between)
		robust += g.Size() / s.size * (g.Quantile(0.9) - g.Quantile(0.1)) / 2.563
	}
	if s.spread = largest * math.Sqrt(variance); robust > 0 {
		s.spread = min(s.spread, 1.25*robust)
	}
	s.relative = min(s.spread/math.Abs(s.centre), 1)
	return nil
}

// listTerms picks what the fit refines. Without a reserve, the regression of bids
// already gives a category's effects; with one it does not, as the reserve bends bids.
func (s *setup) listTerms(data *prepare.Grouped, cells []prepare.Cell) error {
	if data.Index == nil {
		return nil
	}
	for j := range data.Index.Slopes {
		if data.HasSlope(j) {
			s.terms = append(s.terms, term{column: j, level: -1, scale: 1})
		}
	}
	for j := 0; s.reserved && j < len(data.Index.Factors); j++ {
		seen := func(effect record.Number) bool { return !math.IsNaN(float64(effect)) }
		effects := data.Index.Factors[j].Effects
		for level := slices.IndexFunc(effects, seen) + 1; level < len(effects); level++ {
			if seen(effects[level]) {
				s.terms = append(s.terms, term{column: j, level: level, scale: 1})
			}
		}
	}
	if len(s.terms) > maxTerms {
		return fmt.Errorf("the sieve would have to fit %d terms for the covariates, and takes %d; with 'reserve' each level of "+
			"a category is a term, so merge some, or divide the bids by their reserve", len(s.terms), maxTerms)
	}
	for i := range s.terms {
		t := &s.terms[i]
		if t.mean, t.scale = moments(cells, t.of); t.level < 0 {
			t.mean = data.Index.Slopes[t.column].Centre
		}
	}
	return nil
}

// indexUnit is the change of the index that a coefficient of 1 stands for.
func (s *setup) indexUnit() float64 {
	if s.linear {
		return s.spread
	}
	return s.relative
}

// adjuster returns what takes a further index, with coefficients on the terms,
// out of a cell's amounts.
func (s *setup) adjuster(c *prepare.Cell, coefficients []float64) (scale, shift float64) {
	var sum float64
	for k, t := range s.terms {
		sum += coefficients[k] * t.of(c)
	}
	if s.linear {
		return 1, -s.sign * s.indexUnit() * sum
	}
	return math.Exp(-s.indexUnit() * sum), 0
}

// refined returns an index with coefficients on the terms added to it.
func (s *setup) refined(index *record.Index, coefficients []float64) *record.Index {
	if index == nil {
		return nil
	}
	result := &record.Index{Linear: index.Linear, Slopes: slices.Clone(index.Slopes), Factors: slices.Clone(index.Factors)}
	for j := range result.Factors {
		result.Factors[j].Effects = slices.Clone(result.Factors[j].Effects)
	}
	for k, t := range s.terms {
		change := s.indexUnit() * coefficients[k] / t.scale
		if t.level < 0 {
			result.Slopes[t.column].Coefficient += change
			continue
		}
		effects := result.Factors[t.column].Effects
		for level := range effects {
			effects[level] -= record.Number(change * t.mean)
		}
		effects[t.level] += record.Number(change)
	}
	return result
}

// reserveNodes are even reserves at which the model is solved. Any other is a
// cubic blend of the four nearest.
type reserveNodes []float64

func (s *setup) reserveNodes(cells []prepare.Cell, coefficients []float64) reserveNodes {
	if !s.reserved {
		return reserveNodes{math.Inf(-1)}
	}
	low, high, weakest := math.Inf(1), math.Inf(-1), math.Inf(1)
	for i := range cells {
		scale, shift := s.adjuster(&cells[i], coefficients)
		low, high = min(low, scale*cells[i].Reserve+shift), max(high, scale*cells[i].Reserve+shift)
		for _, bid := range cells[i].Bids.X {
			weakest = min(weakest, scale*bid+shift)
		}
	}
	// A reserve far below every bid acts like any other that is.
	if low = max(low, weakest-2*s.spread); high-low < 1e-9*s.spread {
		return reserveNodes{high}
	}
	const phaseStep, most = 1.0, 24
	return floats.Span(make([]float64, int(min(max(s.kappa()*(high-low)/s.spread/phaseStep, 4), most))), low, high)
}

// blend returns the first of the nodes that make up a reserve, and their weights.
func (nodes reserveNodes) blend(reserve float64) (first int, weights []float64) {
	last := len(nodes) - 1
	if last == 0 {
		return 0, whole
	}
	position := min(max((reserve-nodes[0])/(nodes[last]-nodes[0]), 0), 1) * float64(last)
	first = min(max(int(position)-1, 0), last-3)
	t := position - float64(first)
	return first, []float64{-(t - 1) * (t - 2) * (t - 3) / 6, t * (t - 2) * (t - 3) / 2, -t * (t - 1) * (t - 3) / 2, t * (t - 1) * (t - 2) / 6}
}

var whole = []float64{1}
