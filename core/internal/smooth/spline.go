package smooth

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// The slope q of a quantile function is modelled as
//
//	log q(τ) = offset(τ) + B-spline(arcsin √τ) + a log τ + c log(1-τ).
//
// The two logarithms absorb power tails. The coefficients maximise the gamma
// likelihood of the sample's gaps, less a penalty of
//
//	λ (second differences² + firstDifferences · first differences²) + tailRidge (a² + c²)
//
// on their distance from a prior shape.
const (
	firstDifferences = 0.02
	tailRidge        = 4
	levelRidge       = 4   // on the mean level, only where it is borrowed
	splineBins       = 256 // after the sort, no cost depends on the sample's size

	minLogPenalty, maxLogPenalty, logPenaltyStep = -1, 6, 0.5 // powers of ten
)

// Intervals returns the number of spline intervals for samples of up to a size.
// It grows slowly, so that the estimate is consistent for any smooth shape.
func Intervals(size float64) int {
	return int(min(max(20*math.Pow(size/5000, 0.2), 20), 48))
}

// Spline is a fitted slope of a quantile function.
type Spline struct {
	// Coefficients holds those of the B-spline, then a and c.
	Coefficients []float64
	// Penalty is λ.
	Penalty float64
	offset  func(rank float64) float64
}

// SplineOptions say how to fit a Spline. Only Intervals is required.
type SplineOptions struct {
	Intervals int
	// Offset is a known term of log q.
	Offset func(rank float64) float64
	// Prior holds coefficients to shrink towards, level included. Without it
	// the shape shrinks towards the offset, and the sample needs a gap.
	Prior []float64
	// Penalty fixes λ. Without it, fits are averaged over λ, each weighted by
	// its marginal likelihood in the Laplace approximation.
	Penalty float64
	// Start holds coefficients near the answer.
	Start []float64
}

// FitSpline fits the slope of a sample's quantile function.
func FitSpline(sample Empirical, o SplineOptions) Spline {
	if o.Offset == nil {
		o.Offset = func(float64) float64 { return 0 }
	}
	// A fixed penalty marks a resample, whose repeats are no sign of clumping.
	fit := newGammaFit(sample.Gaps(splineBins), o, o.Penalty == 0)
	if o.Penalty > 0 {
		fit.solve(o.Penalty)
		return Spline{fit.coefficients, o.Penalty, o.Offset}
	}

	var fits [][]float64
	var evidence, logPenalties []float64
	for power := float64(maxLogPenalty); power >= minLogPenalty; power -= logPenaltyStep {
		evidence = append(evidence, fit.solve(math.Pow(10, power)))
		fits = append(fits, slices.Clone(fit.coefficients))
		logPenalties = append(logPenalties, power)
	}
	total := floats.LogSumExp(evidence)
	mean, logPenalty := make([]float64, len(fit.coefficients)), 0.0
	for i, coefficients := range fits {
		weight := math.Exp(evidence[i] - total)
		floats.AddScaled(mean, weight, coefficients)
		logPenalty += weight * logPenalties[i]
	}
	return Spline{mean, math.Pow(10, logPenalty), o.Offset}
}

// Slope returns q at a rank strictly between 0 and 1.
func (s Spline) Slope(rank float64) float64 {
	row := basisAt(rank, len(s.Coefficients)-5)
	return math.Exp(s.offset(rank) + row.dot(s.Coefficients))
}

// Integral returns the quantile function at rising ranks, up to a constant,
// given its slopes there.
func (s Spline) Integral(ranks, slopes []float64) []float64 {
	x := make([]float64, len(ranks))
	for k := 1; k < len(ranks); k++ {
		middle := s.Slope((ranks[k-1] + ranks[k]) / 2)
		x[k] = x[k-1] + (ranks[k]-ranks[k-1])*(slopes[k-1]+4*middle+slopes[k])/6
	}
	return x
}

// basisRow holds the six terms of log q that are not zero at one rank.
type basisRow struct {
	index [6]int
	value [6]float64
}

func basisAt(rank float64, intervals int) basisRow {
	position := math.Asin(math.Sqrt(rank)) * 2 / math.Pi * float64(intervals)
	first := min(int(position), intervals-1)
	t := position - float64(first)
	u := 1 - t
	return basisRow{
		index: [6]int{first, first + 1, first + 2, first + 3, intervals + 3, intervals + 4},
		value: [6]float64{
			u * u * u / 6, (4 - 3*t*t*(1+u)) / 6, (4 - 3*u*u*(1+t)) / 6, t * t * t / 6,
			math.Log(rank) + 1, math.Log(1-rank) + 1, // each with mean 0 over ranks
		},
	}
}

func (r *basisRow) dot(coefficients []float64) float64 {
	var sum float64
	for j, index := range r.index {
		sum += r.value[j] * coefficients[index]
	}
	return sum
}
