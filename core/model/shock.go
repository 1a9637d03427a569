package model

import (
	"errors"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/auctiondb/auctiondb/core/internal/curve"
	"github.com/auctiondb/auctiondb/core/internal/record"
)

// shock is a factor on all values and bids of an auction.
type shock struct {
	logs *curve.Distribution // of its logarithm, at record.ShockScores
	// lowest and highest bound the bids that have a value.
	lowest, highest float64
}

var shockRanks = func() (ranks []float64) {
	for _, z := range record.ShockScores {
		ranks = append(ranks, distuv.UnitNormal.CDF(z))
	}
	return ranks
}()

func newShock(logs []float64) *shock {
	ranks := slices.Clone(shockRanks)
	ranks[0], ranks[len(ranks)-1] = 0, 1
	d := &curve.Distribution{Ranks: ranks, X: logs, Density: make([]float64, len(logs))}
	for k, slope := range curve.Slopes(record.ShockScores, logs) {
		d.Density[k] = distuv.UnitNormal.Prob(record.ShockScores[k]) / max(slope, 1e-9)
	}
	return &shock{d, math.Inf(-1), math.Inf(1)}
}

// shockOf tabulates one from the quantiles of its logarithm.
func shockOf(logQuantile func(rank float64) float64) *shock {
	logs := make([]float64, len(shockRanks))
	for k, rank := range shockRanks {
		logs[k] = logQuantile(rank)
	}
	return newShock(logs)
}

func (s *shock) variance() float64 { return stat.PopVariance(s.logs.X, record.ShockWeights) }

// factors returns the distribution of the shock itself.
func (s *shock) factors() *curve.Distribution {
	d := &curve.Distribution{Ranks: s.logs.Ranks}
	for k, x := range s.logs.X {
		d.X, d.Density = append(d.X, math.Exp(x)), append(d.Density, s.logs.Density[k]/math.Exp(x))
	}
	return d
}

// spread returns bidders whose values include their shocks.
func (s *shock) spread(p *population) *population {
	parts := make([]*curve.Distribution, len(s.logs.X))
	for k, x := range s.logs.X {
		parts[k] = &curve.Distribution{
			Ranks: p.values.Ranks, X: floats.ScaleTo(make([]float64, len(p.values.X)), math.Exp(x), p.values.X), Density: p.values.X, // unread
		}
	}
	return &population{values: curve.Mix(parts, record.ShockWeights), size: p.size}
}

// withShock gives a population a shock, which may be nil.
func (p *population) withShock(s *shock) {
	if p.shock = s; s != nil && p.strategy != nil {
		p.posterior = sync.OnceValues(p.expectedValues)
	}
}

var errShockAndReserve = errors.New("under a shock, a bid's value is worked out only without a reserve")

// expectedValues returns a table of bids, shocks included, and the mean value behind
// each. A bid b from the rank τ had the shock b/b(τ), and so the value b v(τ)/b(τ).
func (p *population) expectedValues() (bids, values []float64) {
	const points = 400
	s, logs := p.strategy, p.shock.logs
	type segment struct{ low, high, mass, ratio float64 }
	var segments []segment
	sign, from, to := math.Copysign(1, s.Bids[len(s.Bids)/2]), math.Inf(1), math.Inf(-1)
	for k := 1; k < len(s.Bids); k++ {
		if a, b := sign*s.Bids[k-1], sign*s.Bids[k]; min(a, b) > 0 {
			g := segment{math.Log(min(a, b)), math.Log(max(a, b)), s.Ranks[k] - s.Ranks[k-1], sign * (s.Values[k-1] + s.Values[k]) / (a + b)}
			g.high = max(g.high, g.low+1e-9)
			segments, from, to = append(segments, g), min(from, g.low), max(to, g.high)
		}
	}
	// The points crowd where bids do.
	var xs []float64
	for _, rank := range curve.Ranks(points, 1e5) {
		xs = append(xs, min(max(math.Log(sign*p.bids.Quantile((1-sign)/2+sign*rank)), from), to)+logs.Quantile(rank))
	}
	ratio := math.NaN()
	ratios := make([]float64, len(xs))
	for i, x := range xs {
		var total, sum float64
		for _, g := range segments {
			if x-g.low > logs.X[0] && x-g.high < logs.X[len(logs.X)-1] {
				weight := g.mass * (logs.CDF(x-g.low) - logs.CDF(x-g.high)) / (g.high - g.low)
				total, sum = total+weight, sum+weight*g.ratio
			}
		}
		if total > 0 {
			ratio = sum / total
		}
		ratios[i] = ratio
	}
	for i := len(xs) - 1; i >= 0; i-- { // where no rank and shock make a bid, its neighbour's ratio serves
		if math.IsNaN(ratios[i]) {
			ratios[i] = ratio
		}
		ratio = ratios[i]
		bids, values = append(bids, sign*math.Exp(xs[i])), append(values, sign*math.Exp(xs[i])*ratio)
	}
	if sign > 0 {
		slices.Reverse(bids)
		slices.Reverse(values)
	}
	last := len(bids) - 1
	if high := p.shock.highest; high > bids[last] && !math.IsInf(high, 0) {
		bids, values = append(bids, high), append(values, values[last]/bids[last]*high)
	}
	if low := p.shock.lowest; low < bids[0] && !math.IsInf(low, 0) {
		bids, values = slices.Insert(bids, 0, low), slices.Insert(values, 0, values[0]/bids[0]*low)
	}
	for k := len(values) - 2; k >= 0; k-- {
		values[k] = min(values[k], values[k+1])
	}
	return bids, values
}

// shockRows are for n bidders, or for all if that is 0. The share is within counts.
func (m *Model) shockRows(n int) []Row {
	populations, own := m.populations, m.shock
	if p := m.observed(n); p != nil {
		if own = p.shock; n > 0 {
			populations = []*population{p}
		}
	}
	rows := []Row{newRow("shock_sd", n, math.Sqrt(own.variance()))}
	var shared, private float64
	for _, p := range populations {
		var logs, masses []float64
		for k, bid := range p.strategy.Bids[1:] {
			if size := math.Abs(bid+p.strategy.Bids[k]) / 2; size > 0 {
				logs, masses = append(logs, math.Log(size)), append(masses, p.strategy.Ranks[k+1]-p.strategy.Ranks[k])
			}
		}
		weight := min(p.size, 1e18)
		shared, private = shared+weight*p.shock.variance(), private+weight*stat.PopVariance(logs, masses)
	}
	if populations == nil {
		return rows
	}
	return append(rows, newRow("shock_share", n, shared/(shared+private)))
}
