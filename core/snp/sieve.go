package snp

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/auctiondb/auctiondb/core/internal/curve"
	"github.com/auctiondb/auctiondb/core/internal/equilibrium"
)

// The sieve follows a tail of G until this share is left, and its grid resolves
// ranks to one part in reach.
const tail, reach = 1e-8, 1e6

// guess is G, moved by the index: its values are shift + scale × a standard one.
type guess struct {
	family Guess
	// sigma is the standard deviation of a lognormal's logarithm, or of a standard uniform.
	sigma, scale, shift float64
}

type standard interface {
	CDF(x float64) float64
	Prob(x float64) float64
	Quantile(rank float64) float64
}

func (g guess) standard() standard {
	switch g.family {
	case Lognormal:
		return distuv.LogNormal{Sigma: g.sigma}
	case Uniform:
		return distuv.Uniform{Min: 1 - math.Sqrt(3)*g.sigma, Max: 1 + math.Sqrt(3)*g.sigma}
	}
	return distuv.Exponential{Rate: 1}
}

func (g guess) cdf(v float64) float64 {
	if x := (v - g.shift) / g.scale; x > 0 {
		return g.standard().CDF(x)
	}
	return 0
}

func (g guess) pdf(v float64) float64 {
	if g.family == Uniform { // its ends must not round to just outside
		return g.standard().Prob(1) / g.scale
	}
	return g.standard().Prob(max((v-g.shift)/g.scale, 1e-300)) / g.scale
}

// grid is where the sieve is evaluated: shares of G's ranks at the ends and the
// middle of each segment, and their derivative by position.
type grid struct{ shares, slopes []float64 }

var grids sync.Map // by number of segments

func gridOf(segments int) *grid {
	if g, known := grids.Load(segments); known {
		return g.(*grid)
	}
	const finer = 8
	fine, g := curve.Ranks(2*segments*finer, reach), &grid{}
	for i := 0; i < len(fine); i += finer {
		from, to := max(i-1, 0), min(i+1, len(fine)-1)
		g.shares, g.slopes = append(g.shares, fine[i]), append(g.slopes, (fine[to]-fine[from])/float64(to-from)*2*finer)
	}
	grids.Store(segments, g)
	return g
}

// support is the part of a guess that passes one reserve, as in a sale. It does
// not depend on the δ.
type support struct {
	*grid
	passing  float64     // G's share
	values   []float64   // at the ends of the segments
	legendre [][]float64 // ρ1, ρ2, ... at every point of the grid
}

func newSupport(g guess, sign, reserve float64, segments, order int) *support {
	s := &support{grid: gridOf(segments), passing: 1}
	// turn converts between G's rank and a bidder's strength.
	turn := func(u float64) float64 { return (1-sign)/2 + sign*u }
	if !math.IsInf(reserve, -1) {
		s.passing = max(1-turn(g.cdf(sign*reserve)), 1/reach)
	}
	points := make([]float64, len(s.shares)) // 2u - 1
	s.values = make([]float64, 0, segments+1)
	standard := g.standard()
	for i, share := range s.shares {
		u := turn(1 - s.passing*(1-share))
		if points[i] = 2*u - 1; i%2 == 0 {
			s.values = append(s.values, max(sign*(g.shift+g.scale*standard.Quantile(min(max(u, tail), 1-tail))), reserve))
		}
	}
	// Bonnet's recurrence, scaled to be orthonormal on [0, 1].
	for k := 1; k <= order; k++ {
		next, n := make([]float64, len(points)), float64(k)
		floats.ScaleTo(next, math.Sqrt(4*n*n-1)/n, points)
		if k > 1 {
			floats.Mul(next, s.legendre[k-2])
			if back := -(n - 1) / n * math.Sqrt((2*n+1)/(2*n-3)); k > 2 {
				floats.AddScaled(next, back, s.legendre[k-3])
			} else {
				floats.AddConst(back, next)
			}
		}
		s.legendre = append(s.legendre, next)
	}
	return s
}

// law is the values that pass a reserve.
type law struct {
	participation float64
	ranks, values []float64
	weights       []float64 // that integrate over the values
	density       []float64 // H's, at the values
}

func (s *support) law(deltas []float64) *law {
	h := make([]float64, len(s.shares))
	floats.AddConst(1, h)
	for k, delta := range deltas {
		floats.AddScaled(h, delta, s.legendre[k])
	}
	floats.Mul(h, h)
	floats.Scale(1/(1+floats.Dot(deltas, deltas)), h)

	size := len(s.values)
	l := &law{values: s.values, ranks: make([]float64, size), weights: make([]float64, size), density: make([]float64, size)}
	mass := func(i int) float64 { return (h[i] + 1e-12) * s.slopes[i] }
	for k := range size {
		if l.weights[k], l.density[k] = mass(2*k), h[2*k]; k > 0 {
			l.ranks[k] = l.ranks[k-1] + (mass(2*k-2)+4*mass(2*k-1)+mass(2*k))/6
		}
	}
	if l.participation = 1; s.passing < 1 {
		l.participation = min(max(s.passing*l.ranks[size-1], 1e-9), 1)
	}
	floats.Scale(1/l.ranks[size-1], l.ranks)
	l.ranks[size-1] = 1
	floats.Scale(1/floats.Sum(l.weights), l.weights)
	return l
}

// strategy is the equilibrium among n bidders: potential ones or, if they know it,
// actual ones.
func (l *law) strategy(n int, actual bool) *equilibrium.Strategy {
	rivalry := equilibrium.Rivalry{Participation: l.participation, Theta: 1}.Known(n)
	if actual {
		rivalry.Participation = 1
	}
	return equilibrium.Solve(rivalry, l.ranks, l.values)
}
