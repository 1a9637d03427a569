package belief_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/belief"
	"github.com/auctiondb/auctiondb/core/model"
	"github.com/auctiondb/auctiondb/internal/design"
)

func boundsAt(m *model.Model, q model.Query, x float64) (lower, upper float64) {
	q.Of = "lower"
	lower, q.Of = design.Must(m.Distribution(&q)).CDF(x), "upper"
	return lower, design.Must(m.Distribution(&q)).CDF(x)
}

func TestBoundsContainTheTruth(t *testing.T) {
	for name, c := range map[string]struct {
		design design.Design
		side   auction.Side
		holds  bool
	}{
		"risk averse":       {design.Design{Values: design.Uniform, CRRA: 0.5}, auction.Sale, true},
		"pessimistic":       {design.Design{Values: design.Uniform, Belief: design.Linear{Tilt: -0.6}}, auction.Sale, true},
		"risk-averse firms": {design.Design{Values: design.Negated{Law: distuv.LogNormal{Sigma: 0.3}}, CRRA: 0.5}, auction.Procurement, true},
		"optimistic":        {design.Design{Values: design.Uniform, Belief: optimistic}, auction.Sale, false},
	} {
		s, _ := market(c.design, bidsEach(20_000), 2, 3, 5)(1)
		sign := c.side.Sign()
		s = design.WithBids(s, func(_ int, bid float64) float64 { return sign * bid })
		var widths [2]float64
		for tight := range widths {
			m := design.Must(belief.FitBounds(t.Context(), s, belief.BoundsOptions{Options: auction.Options{Side: c.side}, Trend: tight}))
			holds := true
			for _, n := range []int{0, 2, 3, 5} {
				for rank := 0.1; rank < 0.95; rank += 0.1 {
					lower, upper := boundsAt(m, model.Query{N: n}, sign*c.design.Values.Quantile(rank))
					truth := (1-sign)/2 + sign*rank
					holds, widths[tight] = holds && lower-0.01 <= truth && truth <= upper+0.01, widths[tight]+upper-lower
				}
			}
			if holds != c.holds {
				t.Errorf("%s, trend %d: the bounds hold: %v", name, tight, holds)
			}
		}
		if c.holds && !(widths[1] < widths[0]) {
			t.Errorf("%s: the widths are %g", name, widths)
		}
	}
}

// Each type's best response to the other's bids is known if they are uniform or a power: against
// the CDF b^a, the value behind b is b (1 + 1/a).
func TestBoundsByTypeRespondToTheRivalsBids(t *testing.T) {
	var s auction.Sample
	types, random := &auction.Categorical{Levels: []string{"weak", "strong"}}, design.Random(1)
	for id := range 10_000 {
		for code := range 2 {
			s.Bids, s.Auctions = append(s.Bids, math.Pow(random.Float64(), 1/float64(1+code))), append(s.Auctions, int64(id))
			types.Codes = append(types.Codes, code)
		}
	}
	m := design.Must(belief.FitBounds(t.Context(), s, belief.BoundsOptions{Options: auction.Options{Boot: 39}, Types: types}))
	for name, want := range map[string][2]float64{"weak": {0.5, 0.75}, "strong": {math.Sqrt(0.5), 2 * math.Sqrt(0.5)}} {
		rows := design.Must(m.Rows(&model.Query{Type: name}))
		for i, row := range rows[len(rows)-2:] {
			design.Near(t, name+" "+row.Name, row.Value, want[i], 0.03)
			design.Near(t, name+" "+row.Name+" se", row.SE, 0.025, 0.024)
		}
	}
}
