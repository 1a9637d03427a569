// Package regress is weighted least squares with numeric columns and any number
// of factors. It forms no matrix over the factors' levels.
package regress

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Factor gives each row a level from 0 up to Levels.
type Factor struct {
	Codes  []int32
	Levels int
}

// Design is a regression made ready to be fitted under many sets of weights.
// Rows that share every level form a cell, and the factors are solved on cells.
type Design struct {
	width          int       // the numeric columns, then the response
	table          []float64 // by row, centred and scaled
	centre, scale  []float64
	cell           []int32
	cells, factors int
	cellLevels     []int32 // by cell: its levels, numbered across all factors
	starts         []int   // where each factor's levels start, then their total
}

// NewDesign prepares the regression of y on columns and one or more factors.
func NewDesign(y []float64, columns [][]float64, factors []Factor) *Design {
	d := &Design{width: len(columns) + 1, factors: len(factors), cell: make([]int32, len(y)), starts: []int{0}}
	d.table = make([]float64, len(y)*d.width)
	columns = append(columns[:len(columns):len(columns)], y)
	for _, column := range columns {
		centre, scale := standardise(column)
		d.centre, d.scale = append(d.centre, centre), append(d.scale, scale)
	}
	const block = 256 // rows of the table that stay in the cache
	for start := 0; start < len(y); start += block {
		for j, column := range columns {
			for i := start; i < min(start+block, len(y)); i++ {
				d.table[i*d.width+j] = (column[i] - d.centre[j]) / d.scale[j]
			}
		}
	}
	for _, factor := range factors {
		d.starts = append(d.starts, d.starts[len(d.starts)-1]+factor.Levels)
		split := map[[2]int32]int32{}
		for i, code := range factor.Codes {
			key := [2]int32{d.cell[i], code}
			cell, seen := split[key]
			if !seen {
				cell = int32(len(split))
				split[key] = cell
			}
			d.cell[i] = cell
		}
		d.cells = len(split)
	}
	d.cellLevels = make([]int32, d.cells*d.factors)
	for f, factor := range factors {
		for i, code := range factor.Codes {
			d.cellLevels[int(d.cell[i])*d.factors+f] = int32(d.starts[f]) + code
		}
	}
	return d
}

// standardise centres on a median, so that one wild entry, which the caller may
// later weight by zero, costs the others no precision.
func standardise(column []float64) (centre, scale float64) {
	some := make([]float64, 0, 101)
	for i := range min(len(column), cap(some)) {
		some = append(some, column[i*len(column)/min(len(column), cap(some))])
	}
	floats.Argsort(some, make([]int, len(some)))
	centre = some[len(some)/2]
	scale = max(floats.Max(column)-centre, centre-floats.Min(column))
	if scale <= 1e-13*math.Abs(centre) { // constant but for rounding
		return centre, math.Inf(1)
	}
	return centre, scale
}

func (d *Design) levelsOf(cell int) []int32 { return d.cellLevels[cell*d.factors : (cell+1)*d.factors] }

// Separable reports whether the effects of two factors can be told apart: that
// is, whether shared rows link all levels of the first.
func (d *Design) Separable(first, second int) bool {
	parent := make([]int32, d.starts[d.factors])
	for i := range parent {
		parent[i] = int32(i)
	}
	root := func(i int32) int32 {
		for ; parent[i] != i; i = parent[i] {
			parent[i] = parent[parent[i]]
		}
		return i
	}
	for cell := range d.cells {
		levels := d.levelsOf(cell)
		parent[root(levels[first])] = root(levels[second])
	}
	for cell := range d.cells {
		if root(d.levelsOf(cell)[first]) != root(d.levelsOf(0)[first]) {
			return false
		}
	}
	return true
}
