package contrast

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/stat/distuv"
)

// MinTheta stands for the open end of (0, 1].
const MinTheta = 0.001

// thetaSteps is the number of intervals from θ = 0 to 1 on which a fit searches. It
// goes one beyond each end, for the parabola.
const thetaSteps = 50

// Solver estimates θ from some pairs, given that their values are the same.
//
// With windows it minimises the misfit g' Σ(θ)⁻¹ g, where g is the gaps between
// values. Because Σ moves with θ, noise in ΔX does not pull θ towards 0, as it does in
// the kernel's least squares of Δb on ΔX.
type Solver struct {
	start, end int
	factors    []blas64.TriangularBand // of Σ, on the grid; nil for the kernel
}

func thetaAt(step int) float64 { return float64(step-1) / thetaSteps }

// Solver returns one for a run of the gauge's pairs.
func (g *Gauge) Solver(pairs []Pair) *Solver {
	s := &Solver{start: pairs[0].Start, end: pairs[len(pairs)-1].End}
	if g.kernel {
		return s
	}
	size := s.end - s.start
	_, reach := g.covariance[0].SymBand()
	reach = min(reach, size-1)
	for step := range thetaSteps + 3 {
		theta := thetaAt(step)
		band := blas64.SymmetricBand{Uplo: blas.Upper, N: size, K: reach, Stride: reach + 1, Data: make([]float64, size*(reach+1))}
		for i := range size {
			for j := i; j <= min(i+reach, size-1); j++ {
				for power := 2; power >= 0; power-- {
					band.Data[i*reach+j] = theta*band.Data[i*reach+j] + g.covariance[power].At(s.start+i, s.start+j)
				}
			}
			band.Data[i*reach+i] = band.Data[i*reach+i]*(1+1e-6) + 1e-30 // which makes it definite
		}
		factor, _ := lapack64.Pbtrf(band)
		s.factors = append(s.factors, factor)
	}
	return s
}

func (s *Solver) misfits(gaps *Gaps) []float64 {
	misfits, values := make([]float64, len(s.factors)), make([]float64, s.end-s.start)
	for step, factor := range s.factors {
		floats.AddScaledTo(values, gaps.Bid[s.start:s.end], thetaAt(step), gaps.Markup[s.start:s.end])
		blas64.Tbsv(blas.Trans, factor, blas64.Vector{N: len(values), Inc: 1, Data: values})
		misfits[step] = floats.Dot(values, values)
	}
	return misfits
}

// Theta returns the estimate, from MinTheta to 1.
func (s *Solver) Theta(gaps *Gaps) float64 {
	var theta float64
	if s.factors == nil {
		markup := gaps.Markup[s.start:s.end]
		theta = -floats.Dot(markup, gaps.Bid[s.start:s.end]) / floats.Dot(markup, markup)
	} else {
		theta, _ = least(s.misfits(gaps))
	}
	if math.IsNaN(theta) {
		return MinTheta
	}
	return min(max(theta, MinTheta), 1)
}

// least returns the bottom, within [0, 1], of the parabola through the lowest misfit
// and its neighbours.
func least(misfits []float64) (theta, misfit float64) {
	step := 1 + floats.MinIdx(misfits[1:len(misfits)-1])
	slope, bend := (misfits[step+1]-misfits[step-1])/2, misfits[step+1]-2*misfits[step]+misfits[step-1]
	if theta = thetaAt(step); !(bend > 0) {
		return theta, misfits[step]
	}
	shift := min(max(-slope/bend, -theta*thetaSteps, -1), (1-theta)*thetaSteps, 1)
	return theta + shift/thetaSteps, max(misfits[step]+shift*(slope+shift*bend/2), 0)
}

// Diagnosis says how well one θ makes the counts agree, if bids are independent.
type Diagnosis struct {
	// Lowest and Highest bound the θ that fit about as well as the best, at the 95%
	// level, to the nearest 0.02.
	Lowest, Highest float64
	// PValue is of the hypothesis that some θ makes all values agree.
	PValue float64
}

// Diagnose needs windows.
func (s *Solver) Diagnose(gaps *Gaps) Diagnosis {
	const chiSquare95 = 3.841
	misfits := s.misfits(gaps)
	theta, best := least(misfits)
	d := Diagnosis{theta, theta, distuv.ChiSquared{K: float64(s.end - s.start)}.Survival(best)}
	for step := 1; step <= thetaSteps+1; step++ {
		if misfits[step] <= best+chiSquare95 {
			d.Lowest, d.Highest = min(d.Lowest, thetaAt(step)), max(d.Highest, thetaAt(step))
		}
	}
	return d
}
