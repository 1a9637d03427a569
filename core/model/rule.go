package model

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/auctiondb/auctiondb/core/internal/curve"
)

// DefinedRuleCounts is the largest number of bidders in the Rule of a defined model.
const DefinedRuleCounts = 30

// A Rule is Value as plain data, for another system to compute.
//
// The index is the sum of the terms of Slopes and Factors. A bid is moved to the
// centre of the index, by subtracting it if Linear and otherwise by dividing by its
// exponential, and multiplied by Sign. The Line for n then gives a value, which goes
// back the same way. A value that ends up weaker than its bid is the bid.
type Rule struct {
	// Sign is 1 in a sale and -1 in procurement.
	Sign    float64
	Linear  bool
	Slopes  []Slope
	Factors []Factor
	Lines   []Line
}

// A Slope is the term Coefficient × (x - Centre) of the covariate Name, such as
// "x.volume". If Window is positive, x may be left out, and has no answer farther
// than that from Centre.
type Slope struct {
	Name                        string
	Coefficient, Centre, Window float64
}

// A Factor is a term for each level of the covariate Name, such as "i.forest".
// Other levels have no answer.
type Factor struct {
	Name    string
	Levels  []string
	Effects []float64
}

// A Line joins points by straight segments, for each of some numbers of bidders.
// Bids never fall, and among equal ones the last counts. There is no answer beyond
// the first and the last, which include the allowance for rounding.
type Line struct {
	Counts       []int
	Bids, Values []float64
}

// Rule returns what Value computes under the model's own reserve. It is an error
// if that takes more than a bid, n and the covariates.
func (m *Model) Rule() (*Rule, error) {
	if err := m.checkRule(); err != nil {
		return nil, err
	}
	rule := &Rule{Sign: m.Side().Sign(), Linear: m.index.Linear}
	rule.Slopes, rule.Factors = m.index.terms()
	most := len(m.byCount) - 1
	if m.family != nil {
		most = DefinedRuleCounts
	}
	places := map[*population]int{}
	for n := 1; n <= most; n++ {
		p := m.observed(n)
		if p == nil || p.strategy == nil {
			continue
		}
		if _, seen := places[p]; !seen {
			places[p], rule.Lines = len(rule.Lines), append(rule.Lines, p.line())
		}
		line := &rule.Lines[places[p]]
		line.Counts = append(line.Counts, n)
	}
	return rule, nil
}

func (m *Model) checkRule() error {
	switch r := m.record; {
	case r.Status != OK:
		return fmt.Errorf("its status is %s (%s), so it has no values; mend that and fit it again", r.Status, r.Message)
	case r.Bounded:
		return fmt.Errorf("a %s model only bounds the values; use a fit that gives them, such as gpv_fit", r.Kind)
	case !m.ok():
		return fmt.Errorf("a %s model is a test, and has no values; use a fit that gives them, such as gpv_fit", r.Kind)
	case m.typed():
		return errors.New("its values depend on the bidder's type and the lineup; use model_value in SQLite, or a symmetric fit such as gpv_fit")
	case r.OwnReserves:
		return errors.New("its values depend on each auction's reserve; use model_value in SQLite, " +
			"or divide the bids by their reserve and fit with 'reserve', 1 and no covariates")
	case r.Utility != nil:
		return errors.New("its values depend on each auction's volume; use model_value in SQLite, or fit without 'volume'")
	case m.shock != nil && r.Reserve != nil:
		return fmt.Errorf("%w; leave out 'reserve' or 'shock'", errShockAndReserve)
	}
	return nil
}

func (x *index) terms() (slopes []Slope, factors []Factor) {
	for j, s := range x.Slopes {
		slopes = append(slopes, Slope{x.names[j], s.Coefficient, s.Centre, s.Window})
	}
	for j, f := range x.Factors {
		factor := Factor{Name: x.names[len(x.Slopes)+j]}
		for i, level := range f.Levels {
			if effect := float64(f.Effects[i]); !math.IsNaN(effect) {
				factor.Levels, factor.Effects = append(factor.Levels, level), append(factor.Effects, effect)
			}
		}
		factors = append(factors, factor)
	}
	return slopes, factors
}

// line cuts the table that Value reads to the bids for which it answers.
func (p *population) line() Line {
	bids, values, low, high := p.strategy.Bids, p.strategy.Values, p.lowest, math.Inf(1)
	if s := p.shock; s != nil {
		bids, values = p.posterior()
		low, high = s.lowest-shockSlack*math.Abs(s.lowest), s.highest+shockSlack*math.Abs(s.highest)
	}
	slack := curve.Slack(bids)
	low, high = max(low, bids[0]-slack), min(high, bids[len(bids)-1]+slack)

	line := Line{Bids: []float64{low}, Values: []float64{curve.Locate(bids, low).In(values)}}
	for k, bid := range bids {
		if bid > low && bid <= high {
			line.Bids, line.Values = append(line.Bids, max(bid, line.Bids[len(line.Bids)-1])), append(line.Values, values[k])
		}
	}
	if !slices.Contains(line.Bids, high) {
		line.Bids, line.Values = append(line.Bids, high), append(line.Values, curve.Locate(bids, high).In(values))
	}
	return line
}
