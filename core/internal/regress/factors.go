package regress

import (
	"context"

	"gonum.org/v1/gonum/floats"
)

const maxIterations = 10_000

// factorSystem is the normal equations of the factors alone. They are singular
// but consistent, which conjugate gradients tolerates.
type factorSystem struct {
	*Design
	cellWeights []float64
	diagonal    []float64 // the weight of each level
}

func newFactorSystem(d *Design, cellWeights []float64) *factorSystem {
	s := &factorSystem{Design: d, cellWeights: cellWeights}
	s.diagonal = s.gather(cellWeights, 1)
	return s
}

// gather sums a number for each cell, found every stride places, by level.
func (s *factorSystem) gather(byCell []float64, stride int) []float64 {
	sums := make([]float64, s.starts[s.factors])
	for cell := range s.cells {
		for _, level := range s.levelsOf(cell) {
			sums[level] += byCell[cell*stride]
		}
	}
	return sums
}

func (s *factorSystem) multiply(out, x []float64) {
	clear(out)
	for cell, weight := range s.cellWeights {
		if weight == 0 {
			continue
		}
		levels := s.levelsOf(cell)
		var sum float64
		for _, level := range levels {
			sum += x[level]
		}
		sum *= weight
		for _, level := range levels {
			out[level] += sum
		}
	}
}

// solve runs conjugate gradients, preconditioned by the diagonal.
func (s *factorSystem) solve(ctx context.Context, sums []float64, tolerance float64) (effects []float64, converged bool) {
	size := len(sums)
	effects = make([]float64, size)
	residual := append([]float64(nil), sums...)
	scaled, direction, image := make([]float64, size), make([]float64, size), make([]float64, size)
	var first, previous float64
	for iteration := 0; iteration < maxIterations && ctx.Err() == nil; iteration++ {
		for level, weight := range s.diagonal {
			if weight > 0 {
				scaled[level] = residual[level] / weight
			}
		}
		norm, carry := floats.Dot(residual, scaled), 0.0
		if iteration == 0 {
			first = norm
		} else {
			carry = norm / previous
		}
		if norm <= tolerance*tolerance*first {
			return effects, true
		}
		floats.AddScaledTo(direction, scaled, carry, direction)
		s.multiply(image, direction)
		bend := floats.Dot(direction, image)
		if bend <= 1e-12*norm { // only rounding is left, in the null space
			return effects, true
		}
		floats.AddScaled(effects, norm/bend, direction)
		floats.AddScaled(residual, -norm/bend, image)
		previous = norm
	}
	return effects, false
}
