// Package em runs the EM algorithm, sped up by squared extrapolation (Varadhan and Roland).
package em

import (
	"context"
	"math"
)

// Step returns the next parameters, which are all positive, and the objective that it raises,
// at those that it was given. It must accept parameters that are not yet normalised.
type Step func(x []float64) (next []float64, objective float64)

// Result is where a run ended.
type Result struct {
	X         []float64
	Objective float64
	Converged bool
}

// Run stops once a round, which takes three steps, gains less than tolerance.
func Run(ctx context.Context, step Step, x []float64, tolerance float64, rounds int) Result {
	r, longest := Result{X: x, Objective: math.Inf(-1)}, 2.0
	for ; rounds > 0 && !r.Converged && ctx.Err() == nil; rounds-- {
		first, _ := step(r.X)
		if ctx.Err() != nil {
			break
		}
		second, objective := step(first)
		r.Converged, r.Objective = !(objective-r.Objective > tolerance), objective

		// In logarithms, the leap follows the parabola through the three points.
		moves, bends := make([]float64, len(first)), make([]float64, len(first))
		var moved, bent float64
		for i := range first {
			moves[i] = math.Log(first[i] / r.X[i])
			bends[i] = math.Log(second[i]/first[i]) - moves[i]
			moved, bent = moved+first[i]*moves[i]*moves[i], bent+first[i]*bends[i]*bends[i]
		}
		length, leap := min(math.Sqrt(moved/bent), longest), moves
		if !(length > 1) || ctx.Err() != nil {
			r.X = second
			continue
		}
		for i := range leap {
			leap[i] = r.X[i] * math.Exp(min(max(2*length*moves[i]+length*length*bends[i], -5), 5))
		}
		if next, reached := step(leap); reached >= objective {
			r.X, longest = next, max(longest, 2*length)
		} else {
			r.X, longest = second, max(longest/4, 2)
		}
	}
	return r
}
