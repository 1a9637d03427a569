// Package curve holds the tables that every model is made of: rising curves
// over ranks, read by linear interpolation.
package curve

import (
	"math"

	"gonum.org/v1/gonum/interp"
)

const (
	// Segments is the number of intervals between the knots of a stored curve.
	// It is part of the model format.
	Segments = 64
	// Fine is the number of intervals that a stored curve is read on.
	Fine = 4 * Segments
	// MaxSize bounds how far ranks resolve the tails: to one part in this many.
	MaxSize = 1e9
)

// Ranks returns segments+1 ranks from 0 to 1. They are about even in the middle,
// and close in on each end geometrically, down to steps of less than 1/size.
// The formula is part of the model format: the logit of a rank, before the
// stretch to [0, 1], is sinh of an even grid and ends at ±log(size).
func Ranks(segments int, size float64) []float64 {
	size = min(max(size, 4), MaxSize)
	reach, end := math.Asinh(math.Log(size)), 1/(size+1)
	ranks := make([]float64, segments+1)
	for k := 1; 2*k <= segments; k++ {
		logit := math.Sinh(reach * (2*float64(k)/float64(segments) - 1))
		ranks[k] = (1/(1+math.Exp(-logit)) - end) / (1 - 2*end)
		ranks[segments-k] = 1 - ranks[k]
	}
	ranks[segments] = 1
	return ranks
}

// Refine passes a monotone cubic through the Segments+1 rising knots, and
// returns it at Fine+1 points.
func Refine(knots []float64) []float64 {
	low, high := knots[0], knots[Segments]
	fine := make([]float64, Fine+1)
	var steps, shares [Segments + 1]float64
	for k, x := range knots {
		steps[k] = float64(k)
		if high > low {
			shares[k] = (x - low) / (high - low)
		}
	}
	var cubic interp.FritschButland
	_ = cubic.Fit(steps[:], shares[:]) // it always returns nil
	fine[0], fine[Fine] = low, high
	for i := 1; i < Fine; i++ {
		fine[i] = min(max(low+(high-low)*cubic.Predict(float64(i)*Segments/Fine), fine[i-1]), high)
	}
	return fine
}

// RefinePositive is Refine for a positive curve of any shape, such as a density.
// It interpolates geometrically.
func RefinePositive(knots []float64) []float64 {
	const per = Fine / Segments
	fine := make([]float64, Fine+1)
	for k := range Segments {
		ratio := math.Sqrt(math.Sqrt(knots[k+1] / knots[k]))
		fine[k*per] = knots[k]
		for i := k*per + 1; i < (k+1)*per; i++ {
			fine[i] = fine[i-1] * ratio
		}
	}
	fine[Fine] = knots[Segments]
	return fine
}

// Slopes differentiates y by x at each point, exactly for a parabola. No slope
// is negative if y rises.
func Slopes(x, y []float64) []float64 {
	last := len(x) - 1
	chord := func(k int) float64 { return (y[k+1] - y[k]) / (x[k+1] - x[k]) }
	slopes := make([]float64, len(x))
	slopes[0], slopes[last] = chord(0), chord(last-1)
	for k := 1; k < last; k++ {
		share := (x[k] - x[k-1]) / (x[k+1] - x[k-1])
		slopes[k] = (1-share)*chord(k-1) + share*chord(k)
	}
	return slopes
}
