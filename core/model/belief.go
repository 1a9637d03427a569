package model

import (
	"errors"
	"math"

	"github.com/auctiondb/auctiondb/core/internal/curve"
	"github.com/auctiondb/auctiondb/core/internal/equilibrium"
)

// believed returns what bidders take the distribution of values to be, up to the highest
// true one.
func (m *Model) believed() *curve.Distribution {
	values := m.pooled().values
	d := &curve.Distribution{X: values.X}
	for k, share := range values.Ranks {
		believed := math.Exp(m.belief.Log(share))
		at := max(share, values.Ranks[1]/2) // Fb/F has only a limit at 0
		d.Ranks = append(d.Ranks, believed)
		d.Density = append(d.Density, math.Exp(m.belief.Log(at))/at*m.belief.Slope(at)*values.Density[k])
	}
	return d
}

// beliefGap is the largest distance between the believed CDF and the true one.
func (m *Model) beliefGap() (gap float64) {
	values := m.grid
	if m.family == nil {
		values = func() *curve.Distribution { return m.pooled().values }
	}
	for _, share := range values().Ranks {
		gap = max(gap, math.Abs(math.Exp(m.belief.Log(share))-share))
	}
	return gap
}

// utilityLaw reads a utility as if it were a CDF, with U(1) = 1. It has no answer above
// the largest surplus in the data.
type utilityLaw struct{ *equilibrium.Utility }

func (u utilityLaw) top() float64 { return u.LogSurpluses[len(u.LogSurpluses)-1] }

func (u utilityLaw) CDF(surplus float64) float64 {
	if !(math.Log(surplus) <= u.top()) {
		return math.NaN()
	}
	return math.Exp(u.Log(surplus) - u.Log(1))
}

func (u utilityLaw) PDF(surplus float64) float64 {
	return u.CDF(surplus) * u.Elasticity(surplus) / surplus
}

func (u utilityLaw) Quantile(level float64) float64 {
	target, x := math.Log(level)+u.Log(1), u.top()
	if level == 0 || target > u.Log(math.Exp(x)) {
		return map[bool]float64{true: 0, false: math.NaN()}[level == 0]
	}
	for step := 512.0; step > 1e-10; step /= 2 {
		if u.Log(math.Exp(x-step)) >= target {
			x -= step
		}
	}
	return math.Exp(x)
}

func (u utilityLaw) Mean() float64 { return math.NaN() }

var (
	errNoVolume = errors.New("bids depend on the volume in this model; add 'volume', <this auction's volume>")
	errVolume   = errors.New("'volume' must be positive, and is for a model that was fitted with it; leave it out")
	errUtility  = errors.New("revenue and reserves are worked out only for a power utility; fit again without 'volume'")
)

// checkVolume refuses a volume that the model cannot use, and what it cannot do with one.
func (m *Model) checkVolume(q *Query, required bool) error {
	switch {
	case q.Volume != nil && (m.record.Utility == nil || !(*q.Volume > 0)):
		return errVolume
	case m.record.Utility == nil:
		return nil
	case q.Reserve != nil:
		return errUtility
	case q.Volume == nil && required:
		return errNoVolume
	}
	return nil
}

// atVolume returns n bidders with the model's utility. It keeps its last answer, since
// the bids of one auction tend to be read together.
func (m *Model) atVolume(q *Query, f frame) *population {
	volume := m.record.Utility.Volume
	if q.Volume != nil {
		volume = *q.Volume * math.Abs(f.scale)
	}
	last := m.lastReserved.Load()
	if last == nil || last.n != q.N || last.reserve != volume {
		values := m.pooled().values
		rivalry := equilibrium.Rivalry{Participation: 1, Belief: m.belief}.Known(q.N)
		last = &reserved{q.N, volume, withStrategy(m.record.Utility.Table().Solve(rivalry, volume, values.Ranks, values.X), 0)}
		m.lastReserved.Store(last)
	}
	return last.population
}
