package regress

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// collinear is the share of a column's variance that the others must leave
// unexplained for it to get a slope.
const collinear = 1e-10

// Fit is a solved regression.
type Fit struct {
	// Slopes is NaN for a column that is constant, or that the factors and the
	// earlier columns explain. Such a column is left out.
	Slopes []float64
	Means  []float64 // of the columns
	// Effects holds each factor's effects, with mean 0 over the rows. It is NaN
	// for a level without weight.
	Effects   [][]float64
	Shares    [][]float64 // each level's share of the weight
	RSquared  float64
	Converged bool
}

// Fit solves the regression with a weight for each row, or nil for equal ones.
// The factors are taken out of each column first (Frisch, Waugh and Lovell), to
// the relative tolerance given.
func (d *Design) Fit(ctx context.Context, weights []float64, tolerance float64) Fit {
	width, last := d.width, d.width-1
	cellWeights, cellSums, products := d.accumulate(ctx, weights)
	factors := newFactorSystem(d, cellWeights)
	total := floats.Sum(cellWeights)

	fit := Fit{Converged: true}
	sums, solutions := make([][]float64, width), make([][]float64, width)
	variation := make([]float64, width)
	for j := range width {
		sums[j] = factors.gather(cellSums[j:], width)
		var converged bool
		solutions[j], converged = factors.solve(ctx, sums[j], tolerance)
		fit.Converged = fit.Converged && converged
		mean := floats.Sum(sums[j][:d.starts[1]]) / total
		variation[j] = max(products[j*width+j]-total*mean*mean, collinear*products[j*width+j])
		fit.Means = append(fit.Means, d.centre[j]+mean*finite(d.scale[j]))
	}
	for j := range width {
		for k := j; k < width; k++ {
			products[j*width+k] -= floats.Dot(sums[j], solutions[k])
		}
	}
	fit.Slopes, fit.Means = eliminate(products, variation), fit.Means[:last]
	fit.RSquared = min(1-products[last*width+last]/variation[last], 1)

	effects := solutions[last]
	for j, slope := range fit.Slopes {
		if !math.IsNaN(slope) {
			floats.AddScaled(effects, -slope, solutions[j])
			fit.Slopes[j] *= finite(d.scale[last]) / d.scale[j]
		}
	}
	for f := range d.factors {
		own, levelWeights := effects[d.starts[f]:d.starts[f+1]], factors.diagonal[d.starts[f]:d.starts[f+1]]
		mean := floats.Dot(own, levelWeights) / total
		for level, weight := range levelWeights {
			own[level] = (own[level] - mean) * finite(d.scale[last])
			if weight == 0 {
				own[level] = math.NaN()
			}
		}
		fit.Effects, fit.Shares = append(fit.Effects, own), append(fit.Shares, floats.ScaleTo(make([]float64, len(own)), 1/total, levelWeights))
	}
	return fit
}

// finite is 0 for the scale of a constant column.
func finite(scale float64) float64 {
	if math.IsInf(scale, 0) {
		return 0
	}
	return scale
}

// accumulate is the one pass over the rows. Of the matrix of products it fills
// the upper triangle. Once cancelled it skips those, which are most of the work.
func (d *Design) accumulate(ctx context.Context, weights []float64) (cellWeights, cellSums, products []float64) {
	width := d.width
	cellWeights, cellSums = make([]float64, d.cells), make([]float64, d.cells*width)
	products = make([]float64, width*width)
	stopped := false
	for i, cell := range d.cell {
		if i%1024 == 0 {
			stopped = ctx.Err() != nil
		}
		weight := 1.0
		if weights != nil {
			if weight = weights[i]; weight == 0 {
				continue
			}
		}
		if cellWeights[cell] += weight; stopped {
			continue
		}
		row, sums := d.table[i*width:(i+1)*width], cellSums[int(cell)*width:][:width]
		for j, x := range row {
			x *= weight
			sums[j] += x
			line := products[j*width:][:width]
			for k := j; k < width; k++ {
				line[k] += x * row[k]
			}
		}
	}
	return cellWeights, cellSums, products
}

// eliminate solves the normal equations in place, in the columns' own order, so
// that of two collinear columns it is the later that is left out. The last
// entry of products becomes the residual sum of squares.
func eliminate(products, variation []float64) (slopes []float64) {
	width := len(variation)
	last := width - 1
	slopes = make([]float64, last)
	for j := range last {
		pivot := products[j*width+j]
		if !(pivot > collinear*variation[j]) {
			slopes[j] = math.NaN()
			continue
		}
		for k := j + 1; k < width; k++ {
			floats.AddScaled(products[k*width+k:(k+1)*width], -products[j*width+k]/pivot, products[j*width+k:(j+1)*width])
		}
	}
	for j := last - 1; j >= 0; j-- {
		if math.IsNaN(slopes[j]) {
			continue
		}
		sum := products[j*width+last]
		for k := j + 1; k < last; k++ {
			if !math.IsNaN(slopes[k]) {
				sum -= products[j*width+k] * slopes[k]
			}
		}
		slopes[j] = sum / products[j*width+j]
	}
	return slopes
}
