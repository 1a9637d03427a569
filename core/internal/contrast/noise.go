package contrast

import (
	"context"
	"math"

	"gonum.org/v1/gonum/stat"
)

// Noise holds, at each point, the terms in 1, θ and θ² of the variance of the gap
// between values.
type Noise [][3]float64

// Error returns a standard error. It is never 0, even where bids all tie.
func (n Noise) Error(point int, theta float64) float64 {
	return math.Sqrt(max(n[point][0]+theta*(n[point][1]+theta*n[point][2]), 1e-18))
}

// AnalyticNoise takes bids as independent, and the index as known. A conditional
// kernel has none.
func (g *Gauge) AnalyticNoise() Noise {
	noise := make(Noise, len(g.Points))
	for point := range noise {
		for power, terms := range g.covariance {
			noise[point][power] = terms.At(point, point)
		}
	}
	return noise
}

// noiseOf returns the noise among bootstrap draws.
func noiseOf(ctx context.Context, draws []*Gaps) Noise {
	noise := make(Noise, len(draws[0].Bid))
	bid, markup := make([]float64, len(draws)), make([]float64, len(draws))
	for point := 0; point < len(noise) && ctx.Err() == nil; point++ {
		for i, draw := range draws {
			bid[i], markup[i] = draw.Bid[point], draw.Markup[point]
		}
		noise[point] = [3]float64{stat.Variance(bid, nil), 2 * stat.Covariance(bid, markup, nil), stat.Variance(markup, nil)}
	}
	return noise
}
