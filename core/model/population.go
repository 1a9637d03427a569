package model

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/auctiondb/auctiondb/core/internal/curve"
	"github.com/auctiondb/auctiondb/core/internal/equilibrium"
	"github.com/auctiondb/auctiondb/core/internal/record"
)

// population is bidders who share one strategy, as in a sale at the centre of
// the index. A pool of populations has distributions but no strategy.
type population struct {
	strategy     *equilibrium.Strategy
	values, bids *curve.Distribution
	outcomes     func() *equilibrium.Outcomes // among its own counts
	// lowest is the lowest bid that the data identify, less rounding.
	lowest float64
	// Under a shock, the curves are for one of 1, and posterior is the mean value by bid.
	shock     *shock
	posterior func() (bids, values []float64)

	participation  float64
	entrants       *entrants // nil if entry is free
	uncertain      bool
	actual         bool      // its count is of those who passed the reserve
	reserves       []float64 // those of its bids, where they differ
	binding        bool      // a reserve hides values
	size, auctions float64   // weights in a pool
}

func newPopulation(p *record.Population, fit *record.Fit, belief *equilibrium.Belief) *population {
	ranks := curve.Ranks(curve.Fine, cmp.Or(p.Reach, p.Size))
	bids, values := curve.Refine(p.Bids), curve.Refine(p.Values)
	bidDensity, valueDensity := curve.RefinePositive(p.BidDensity), curve.RefinePositive(p.ValueDensity)
	for k := range ranks {
		ranks[k] = p.Start + (1-p.Start)*ranks[k]
		if !fit.Bounded { // whose limits may cross
			values[k] = max(values[k], bids[k]) // rounding aside, it is already
		}
	}
	ranks[curve.Fine] = 1
	var floor float64
	if p.Start > 0 {
		lowest := bids[0]
		if !p.Binding {
			lowest, floor = extrapolate(ranks, bids), p.Start
		} else if fit.Reserve != nil {
			lowest = min(fit.Side.Sign()**fit.Reserve, lowest)
		}
		ranks, bids, values = slices.Insert(ranks, 0, 0), slices.Insert(bids, 0, lowest), slices.Insert(values, 0, lowest)
		bidDensity, valueDensity = slices.Insert(bidDensity, 0, bidDensity[0]), slices.Insert(valueDensity, 0, valueDensity[0])
	}

	rivalry := equilibrium.Rivalry{Counts: p.Counts, Participation: p.Participation, Theta: 1 - fit.CRRA, Belief: belief}
	floats.Scale(1-p.Excluded, valueDensity)
	result := withStrategy(&equilibrium.Strategy{Rivalry: rivalry, Ranks: ranks, Values: values, Bids: bids}, floor)
	result.bids.Density = bidDensity
	result.values = &curve.Distribution{Ranks: amongAll(ranks, p.Excluded), X: values, Density: valueDensity, Floor: floor}
	result.uncertain, result.binding, result.size, result.auctions = p.Uncertain, p.Binding, p.Size, p.Auctions
	if result.actual, result.reserves = p.Actual, p.Reserves; fit.EntryCost > 0 {
		result.calibrate(fit.EntryCost)
	}
	if p.Shock != nil {
		s := newShock(p.Shock.Logs)
		s.lowest, s.highest = p.Shock.Lowest, p.Shock.Highest
		result.withShock(s)
	}
	return result
}

// withStrategy starts a population whose bids are identified from rank floor up.
func withStrategy(s *equilibrium.Strategy, floor float64) *population {
	return &population{
		strategy:      s,
		bids:          &curve.Distribution{Ranks: s.Ranks, X: s.Bids, Floor: floor},
		outcomes:      sync.OnceValue(func() *equilibrium.Outcomes { return s.Outcomes(s.Rivalry) }),
		lowest:        curve.Locate(s.Ranks, floor).In(s.Bids) - curve.Slack(s.Bids),
		participation: s.Rivalry.Participation,
	}
}

// extrapolate continues bids in a straight line to rank 0, where bid and value
// meet, but not past zero. Winning bids say nothing of the lowest ranks.
func extrapolate(ranks, bids []float64) float64 {
	reach := min(ranks[0]+max(ranks[0], 0.1), (ranks[0]+1)/2)
	lowest := bids[0] - ranks[0]*(curve.Locate(ranks, reach).In(bids)-bids[0])/(reach-ranks[0])
	if bids[0] >= 0 {
		return max(lowest, 0)
	}
	return lowest
}

// amongAll turns ranks among those who bid into ranks among all values.
func amongAll(ranks []float64, excluded float64) []float64 {
	all := make([]float64, len(ranks))
	for k, rank := range ranks {
		all[k] = excluded + (1-excluded)*rank
	}
	all[len(all)-1] = 1
	return all
}

// pool mixes the populations, with each bid counting once.
func (m *Model) pool() *population {
	if len(m.populations) == 1 {
		return m.populations[0]
	}
	pool := &population{}
	var values, bids, shocks []*curve.Distribution
	var shares []float64
	for _, p := range m.populations {
		values, bids, shares = append(values, p.values), append(bids, p.bids), append(shares, p.size)
		if pool.size += p.size; p.shock != nil {
			shocks = append(shocks, p.shock.logs)
		}
		pool.participation += p.size * p.participation
		pool.binding, pool.actual = pool.binding || p.binding, p.actual
	}
	floats.Scale(1/pool.size, shares)
	pool.participation /= pool.size
	pool.values, pool.bids = curve.Mix(values, shares), curve.Mix(bids, shares)
	if shocks != nil {
		pool.shock = shockOf(curve.Mix(shocks, shares).Quantile)
	}
	return pool
}

// observed returns the population of n bidders, the pool for n = 0, and nil for
// a count that the fit never saw. A defined model has every count from 2 up.
func (m *Model) observed(n int) *population {
	switch {
	case n < len(m.byCount) && m.byCount[n] != nil:
		return m.byCount[n]
	case m.family != nil && n > 1:
		return m.predicted(n)
	case m.family == nil && n == 0:
		return m.pooled()
	}
	return nil
}

// isPool reports whether n is the model's only count, whose intervals are stored as the pool's.
func (m *Model) isPool(n int) bool {
	p := m.observed(n)
	return len(m.populations) == 1 && !m.typed() && p != nil && !p.uncertain
}

// predicted is observed for any n from 1 up. For a count that the fit never saw,
// it solves for the equilibrium among bidders with the pooled values. Bidders
// who are uncertain of the count bid the same whatever it is.
func (m *Model) predicted(n int) *population {
	if n < len(m.byCount) && m.byCount[n] != nil {
		return m.byCount[n]
	}
	if m.family == nil && m.populations[0].uncertain {
		return m.populations[0]
	}
	return m.solved.get(n, func() *population {
		if m.record.EntryCost > 0 {
			return m.entering(n)
		}
		if m.family != nil {
			return m.solve(n, 1-m.grid().Ranks[0], &population{values: m.grid(), size: math.Inf(1)})
		}
		return m.solve(n, m.pooled().participation, m.pooled())
	})
}

// solve finds the equilibrium among n bidders with the values of from.
func (m *Model) solve(n int, participation float64, from *population) *population {
	excluded := from.values.Ranks[0]
	ranks := make([]float64, len(from.values.Ranks))
	for k, rank := range from.values.Ranks {
		ranks[k] = (rank - excluded) / (1 - excluded)
	}
	rivalry := equilibrium.Rivalry{Participation: participation, Theta: 1 - m.record.CRRA, Belief: m.belief}.Known(n)
	s := equilibrium.Solve(rivalry, ranks, from.values.X)
	p := withStrategy(s, from.values.Floor)
	p.values, p.binding, p.actual, p.size = from.values, from.binding, from.actual, from.size
	p.bids.Density = s.BidDensity()
	p.withShock(m.shock)
	return p
}
