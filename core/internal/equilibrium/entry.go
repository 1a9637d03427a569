package equilibrium

import (
	"math"
	"slices"

	"github.com/auctiondb/auctiondb/core/internal/curve"
)

// Entry is a sale among N risk-neutral potential bidders, each of whom must pay Cost to
// learn her value. They enter with the chance e that leaves no profit in it, and bid
// without knowing who else has (Levin and Smith).
type Entry struct {
	N    int
	Cost float64
	// Values rises, and Ranks holds the share of all values below each. Under a
	// reserve that is laxer than the first, there are taken to be none between.
	Ranks, Values []float64
}

// passing returns the table from a reserve up.
func (m Entry) passing(reserve float64) (ranks, values []float64) {
	if reserve <= m.Values[0] {
		return slices.Concat(m.Ranks[:1], m.Ranks), slices.Concat([]float64{reserve}, m.Values)
	}
	cut := curve.Locate(m.Values, reserve)
	return slices.Concat([]float64{cut.In(m.Ranks)}, m.Ranks[cut.Index+1:]),
		slices.Concat([]float64{cut.In(m.Values)}, m.Values[cut.Index+1:])
}

// integrate returns ∫ f(1 - F(v)) dv over a table, for two functions at once.
func integrate(ranks, values []float64, f func(above float64) (a, b float64)) (a, b float64) {
	lastA, lastB := f(1 - ranks[0])
	for k := 1; k < len(ranks); k++ {
		middleA, middleB := f(1 - (ranks[k-1]+ranks[k])/2)
		nextA, nextB := f(1 - ranks[k])
		width := (values[k] - values[k-1]) / 6
		a, b, lastA, lastB = a+width*(lastA+4*middleA+nextA), b+width*(lastB+4*middleB+nextB), nextA, nextB
	}
	return a, b
}

// profit returns what an entrant expects, ∫ (1 - F) (1 - e + eF)^(N-1) dv from the
// reserve up, and its derivative by e.
func (m Entry) profit(ranks, values []float64, chance float64) (profit, slope float64) {
	return integrate(ranks, values, func(above float64) (float64, float64) {
		if m.N == 1 {
			return above, 0
		}
		beaten := 1 - chance*above
		term := above * power(beaten, m.N-2)
		return term * beaten, -term * above * float64(m.N-1)
	})
}

// Profit is what an entrant expects before the cost, if the others enter with a chance.
func (m Entry) Profit(reserve, chance float64) float64 {
	ranks, values := m.passing(reserve)
	profit, _ := m.profit(ranks, values, chance)
	return profit
}

// chance solves for e, and also returns what an entrant then gains after the cost.
// Profit falls and is convex in e, so Newton's steps from 0 never overshoot.
func (m Entry) chance(ranks, values []float64) (chance, gain float64) {
	if profit, _ := m.profit(ranks, values, 1); profit >= m.Cost {
		return 1, profit - m.Cost
	}
	for range 1000 { // far above the cost, a step divides the profit only by about 3
		profit, slope := m.profit(ranks, values, chance)
		step := (m.Cost - profit) / slope
		if profit <= m.Cost || !(step > 1e-9*chance) {
			break
		}
		chance += step
	}
	return min(chance, 1), 0
}

// Strategy returns the chance of entry under a reserve, and the bids of the entrants
// who pass it. They are nil if there are none.
func (m Entry) Strategy(reserve float64) (chance float64, s *Strategy) {
	ranks, values := m.passing(reserve)
	chance, _ = m.chance(ranks, values)
	excluded := ranks[0]
	if chance*(1-excluded) < 1e-12 {
		return chance, nil
	}
	rivalry := Rivalry{Participation: chance * (1 - excluded), Theta: 1}.Known(m.N)
	for k := range ranks {
		ranks[k] = (ranks[k] - excluded) / (1 - excluded)
	}
	if rivalry.Participation == 1 && reserve < values[1] { // with a rival for sure, it does not matter
		values[0] = values[1]
	}
	s = Solve(rivalry, ranks, values)
	if reserve <= m.Values[0] {
		s.Ranks, s.Values, s.Bids = s.Ranks[1:], s.Values[1:], s.Bids[1:]
	}
	return chance, s
}

// Outcome returns that of a reserve. Its Value is net of what entrants paid to enter.
// The seller gets the winner's value less all that bidders expect before that cost.
func (m Entry) Outcome(reserve float64) Outcome {
	ranks, values := m.passing(reserve)
	chance, gain := m.chance(ranks, values)
	noSale, entrants := power(1-chance*(1-ranks[0]), m.N), chance*float64(m.N)
	if reserve <= m.Values[0] { // no value lies between, and a very lax reserve would swamp the sum
		ranks, values = ranks[1:], values[1:]
	}
	excess, _ := integrate(ranks, values, func(above float64) (float64, float64) { return 1 - power(1-chance*above, m.N), 0 })
	value := math.FMA(values[0], 1-noSale, excess) - entrants*m.Cost
	return Outcome{Payment: value - entrants*gain, NoSale: noSale, Value: value}
}
