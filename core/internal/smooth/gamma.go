package smooth

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// gammaFit minimises Σ count (y/q + log q) + penalty/2 by Newton's method. The
// objective is convex in the coefficients.
type gammaFit struct {
	rows         []basisRow
	counts, logY []float64 // logY is net of the offset
	prior        []float64
	borrowsLevel bool
	coefficients []float64

	ratios             []float64 // y/q, as of the last call of objective
	penalty, curvature []float64 // square matrices
	pull               []float64 // the penalty's gradient, likewise
}

func newGammaFit(gaps []Gap, o SplineOptions, checkDispersion bool) *gammaFit {
	size := o.Intervals + 5
	f := &gammaFit{
		rows: make([]basisRow, len(gaps)), counts: make([]float64, len(gaps)),
		logY: make([]float64, len(gaps)), ratios: make([]float64, len(gaps)),
		prior: o.Prior, borrowsLevel: o.Prior != nil,
		penalty: make([]float64, size*size), curvature: make([]float64, size*size), pull: make([]float64, size),
	}
	for i, gap := range gaps {
		f.rows[i], f.counts[i] = basisAt(gap.Rank, o.Intervals), gap.Count
		f.logY[i] = math.Log(gap.Slope) - o.Offset(gap.Rank)
	}
	if checkDispersion {
		floats.Scale(1/dispersion(f.logY, f.counts), f.counts)
	}
	if f.prior == nil {
		f.prior = make([]float64, size)
		floats.AddConst(floats.Dot(f.logY, f.counts)/floats.Sum(f.counts), f.prior[:size-2])
	}
	f.coefficients = slices.Clone(f.prior)
	copy(f.coefficients, o.Start)
	return f
}

// dispersion says how much noisier neighbouring gaps are than independent bids
// would make them, as when rows are repeated or prices cluster on round numbers.
// Chance alone stays below the allowance, and gives 1.
func dispersion(logY, counts []float64) float64 {
	const allowance, medianChiSquare, fewest = 2, 0.455, 20
	var squares []float64
	for i := 1; i < len(logY); i++ {
		if counts[i] >= 2 && counts[i-1] >= 2 {
			step := logY[i] - logY[i-1]
			squares = append(squares, step*step/(1/counts[i]+1/counts[i-1]))
		}
	}
	if len(squares) < fewest {
		return 1
	}
	slices.Sort(squares)
	excess := squares[len(squares)/2] / medianChiSquare
	return max(1, min(excess, 1+2*(excess-allowance)))
}

func (f *gammaFit) setPenalty(lambda float64) {
	size := len(f.coefficients)
	splines := size - 2
	clear(f.penalty)
	square := func(weight float64, start int, stencil ...float64) {
		for i, a := range stencil {
			for j, b := range stencil {
				f.penalty[(start+i)*size+start+j] += weight * a * b
			}
		}
	}
	for j := 0; j+1 < splines; j++ {
		square(lambda*firstDifferences, j, -1, 1)
		if j+2 < splines {
			square(lambda, j, 1, -2, 1)
		}
	}
	square(tailRidge, splines, 1)
	square(tailRidge, splines+1, 1)
	if f.borrowsLevel {
		square(levelRidge, 0, slices.Repeat([]float64{1 / float64(splines)}, splines)...)
	}
}

func (f *gammaFit) objective(coefficients []float64) float64 {
	var sum float64
	for i := range f.rows {
		residual := f.logY[i] - f.rows[i].dot(coefficients)
		f.ratios[i] = math.Exp(residual)
		sum += f.counts[i] * (f.ratios[i] - residual - 1)
	}
	size := len(coefficients)
	distance := floats.SubTo(make([]float64, size), coefficients, f.prior)
	for j := range f.pull {
		f.pull[j] = floats.Dot(f.penalty[j*size:(j+1)*size], distance)
	}
	return sum + floats.Dot(f.pull, distance)/2
}

// newtonStep leaves the Cholesky factor of the Hessian in f.curvature. It
// returns the step, and twice the fall in the objective that it promises.
func (f *gammaFit) newtonStep() (step []float64, fall float64) {
	size := len(f.coefficients)
	copy(f.curvature, f.penalty)
	descent := floats.ScaleTo(make([]float64, size), -1, f.pull)
	for i := range f.rows {
		row := &f.rows[i]
		// The floor keeps the Hessian definite where a gap is tiny.
		slope, bend := f.counts[i]*(f.ratios[i]-1), f.counts[i]*max(f.ratios[i], 1e-3)
		for j, index := range row.index {
			descent[index] += slope * row.value[j]
			line := f.curvature[index*size:]
			for k := j; k < len(row.index); k++ {
				line[row.index[k]] += bend * row.value[j] * row.value[k]
			}
		}
	}
	factor, ok := lapack64.Potrf(blas64.Symmetric{N: size, Stride: size, Data: f.curvature, Uplo: blas.Upper})
	if !ok {
		return descent, math.NaN()
	}
	step = slices.Clone(descent)
	vector := blas64.Vector{N: size, Inc: 1, Data: step}
	blas64.Trsv(blas.Trans, factor, vector)
	blas64.Trsv(blas.NoTrans, factor, vector)
	return step, floats.Dot(step, descent)
}

// solve fits at one λ, from the current coefficients. It returns the logarithm
// of the marginal likelihood, up to a constant.
func (f *gammaFit) solve(lambda float64) float64 {
	f.setPenalty(lambda)
	size := len(f.coefficients)
	value, trial := f.objective(f.coefficients), make([]float64, size)
	for range 200 {
		step, fall := f.newtonStep()
		if math.IsNaN(fall) {
			return -math.MaxFloat64
		}
		if fall < 1e-7 { // the step left to take is too small to check
			floats.Add(f.coefficients, step)
			break
		}
		for length := 1.0; ; length /= 2 {
			next := f.objective(floats.AddScaledTo(trial, f.coefficients, length, step))
			if next <= value || length < 1e-12 {
				value = next
				break
			}
		}
		copy(f.coefficients, trial)
	}
	// The penalty on the spline has rank size-3: all but its level.
	evidence := -value + float64(size-3)/2*math.Log(lambda)
	for j := range size {
		evidence -= math.Log(f.curvature[j*size+j])
	}
	return evidence
}
