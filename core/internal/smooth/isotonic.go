package smooth

import "github.com/auctiondb/auctiondb/core/internal/curve"

// Rising is a strictly rising function through the centres of pooled points.
type Rising struct{ x, y []float64 }

// Isotonic pools adjacent points, sorted by x, until both coordinates rise
// strictly. Joining the centres of the pools, instead of stepping between them,
// gives a function that can be inverted. If y ≥ x at every point, it stays so.
func Isotonic(x, y, weights []float64) Rising {
	r := Rising{make([]float64, 0, len(x)), make([]float64, 0, len(x))}
	masses := make([]float64, 0, len(x))
	for i := range x {
		px, py, mass := x[i], y[i], weights[i]
		for last := len(masses) - 1; last >= 0 && (r.y[last] >= py || r.x[last] >= px); last-- {
			share := masses[last] / (masses[last] + mass)
			px += share * (r.x[last] - px)
			py += share * (r.y[last] - py)
			mass += masses[last]
			r.x, r.y, masses = r.x[:last], r.y[:last], masses[:last]
		}
		r.x, r.y, masses = append(r.x, px), append(r.y, py), append(masses, mass)
	}
	return r
}

// At reads the function. Beyond the outer centres its slope is 1.
func (r Rising) At(x float64) float64 {
	last := len(r.x) - 1
	switch {
	case x <= r.x[0]:
		return r.y[0] + (x - r.x[0])
	case x >= r.x[last]:
		return r.y[last] + (x - r.x[last])
	}
	return curve.Locate(r.x, x).In(r.y)
}
