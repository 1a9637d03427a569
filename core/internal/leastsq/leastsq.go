// Package leastsq minimises a sum of squares by the Levenberg-Marquardt method,
// which gonum's optimisers do not include.
package leastsq

import (
	"context"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// Problem is a vector of residuals. Its parameters should be of about unit scale.
type Problem interface {
	// Linearise returns the residuals at x, and their derivative by each parameter.
	Linearise(x []float64) (residuals []float64, derivatives [][]float64)
	// Squares returns the sum of squares at a point near the last Linearise.
	Squares(x []float64) float64
}

// Result is the best point found.
type Result struct {
	X         []float64
	Squares   float64
	Converged bool
}

const (
	maxSteps = 150
	maxMove  = 1 // of any parameter in one step
)

// Minimise starts from x. It has converged once a step gains, and the next can
// promise, less than tolerance plus a thousandth of the sum.
func Minimise(ctx context.Context, p Problem, x []float64, tolerance float64) Result {
	r := Result{X: slices.Clone(x)}
	size := len(x)
	normal, descent := make([]float64, size*size), make([]float64, size)
	var damping float64
	for steps := 0; steps < maxSteps && ctx.Err() == nil; steps++ {
		residuals, derivatives := p.Linearise(r.X)
		r.Squares = floats.Dot(residuals, residuals)
		var largest float64
		for j, column := range derivatives {
			if ctx.Err() != nil {
				return r
			}
			descent[j] = -floats.Dot(column, residuals)
			for k := range j + 1 {
				normal[k*size+j] = 0
			}
			for start, end := range runs(column) {
				for k := range j + 1 {
					normal[k*size+j] += floats.Dot(column[start:end], derivatives[k][start:end])
				}
			}
			largest = max(largest, normal[j*size+j])
		}
		if size == 0 || !(largest > 0) {
			r.Converged = size == 0
			return r
		}
		enough := tolerance + 1e-3*r.Squares
		for ; ; damping = max(8*damping, 1e-9*largest) {
			step, solved := solve(normal, descent, damping+1e-14*largest)
			if !(damping <= 1e6*largest && damping < math.Inf(1)) || ctx.Err() != nil {
				return r
			}
			if !solved || floats.Norm(step, math.Inf(1)) > maxMove {
				continue
			}
			promise := floats.Dot(step, descent) + damping*floats.Dot(step, step)
			floats.Add(step, r.X)
			squares := p.Squares(step)
			gain := r.Squares - squares
			if gain > 0 {
				r.X, r.Squares = step, squares
			}
			if r.Converged = promise < enough; r.Converged {
				return r
			}
			if gain > 0.1*promise {
				if gain > 0.6*promise {
					damping /= 6
				}
				break
			}
			if gain > 0 {
				damping = max(3*damping, 1e-9*largest)
				break
			}
		}
	}
	return r
}

// runs yields the stretches of a column between long runs of zeros.
func runs(column []float64) iter.Seq2[int, int] {
	const long = 64
	return func(yield func(start, end int) bool) {
		start, end := 0, 0
		for i, x := range column {
			if x == 0 {
				continue
			}
			if i-end >= long {
				if !yield(start, end) {
					return
				}
				start = i
			}
			end = i + 1
		}
		yield(start, end)
	}
}

func solve(normal, descent []float64, damping float64) (step []float64, ok bool) {
	size, damped := len(descent), slices.Clone(normal)
	for j := range size {
		damped[j*size+j] += damping
	}
	factor, ok := lapack64.Potrf(blas64.Symmetric{N: size, Stride: size, Data: damped, Uplo: blas.Upper})
	if !ok {
		return nil, false
	}
	step = slices.Clone(descent)
	lapack64.Potrs(factor, blas64.General{Rows: size, Cols: 1, Stride: 1, Data: step})
	return step, !floats.HasNaN(step)
}

// Func is a Problem whose derivatives are taken by finite differences.
type Func func(x []float64) (residuals []float64)

// Squares implements Problem.
func (f Func) Squares(x []float64) float64 {
	residuals := f(x)
	return floats.Dot(residuals, residuals)
}

// Linearise implements Problem.
func (f Func) Linearise(x []float64) (residuals []float64, derivatives [][]float64) {
	residuals = f(x)
	for j := range x {
		derivatives = append(derivatives, Derivative(f, x, j, residuals))
	}
	return residuals, derivatives
}

// Derivative returns that of f by the j-th parameter, given its value at x.
func Derivative(f Func, x []float64, j int, at []float64) []float64 {
	const step = 1e-6
	moved := slices.Clone(x)
	moved[j] += step
	column := f(moved)
	floats.Sub(column, at)
	floats.Scale(1/step, column)
	return column
}
