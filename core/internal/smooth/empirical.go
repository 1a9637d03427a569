// Package smooth estimates the quantile function of one sample and its slope,
// which is the reciprocal of the density.
package smooth

import (
	"math"
	"sort"

	"github.com/auctiondb/auctiondb/core/internal/order"
)

// Empirical is a sorted sample with frequency weights.
//
// The i-th of N numbers has rank i/(N+1). Equal numbers are one point at their
// middle rank, and the quantile function is linear between points. So a weight
// is the same as repeated rows, and rounding does not look like clumping.
type Empirical struct {
	X []float64
	// Cumulative holds the weight before each number, and then the total. It is
	// nil if every weight is 1.
	Cumulative []float64
}

// Weighted sorts pairs of a number and its weight, and returns their sample.
func Weighted(pairs []order.Pair) Empirical {
	order.Pairs(pairs, nil)
	e := Empirical{X: make([]float64, len(pairs)), Cumulative: make([]float64, len(pairs)+1)}
	for i, pair := range pairs {
		e.X[i], e.Cumulative[i+1] = pair[0], e.Cumulative[i]+pair[1]
	}
	return e
}

func (e Empirical) before(i int) float64 {
	if e.Cumulative == nil {
		return float64(i)
	}
	return e.Cumulative[i] - e.Cumulative[0]
}

// Size returns the total weight.
func (e Empirical) Size() float64 { return e.before(len(e.X)) }

// Weight returns the weight of the numbers from start up to end.
func (e Empirical) Weight(start, end int) float64 { return e.before(end) - e.before(start) }

// Slice returns the numbers from start up to end.
func (e Empirical) Slice(start, end int) Empirical {
	part := Empirical{X: e.X[start:end]}
	if e.Cumulative != nil {
		part.Cumulative = e.Cumulative[start : end+1]
	}
	return part
}

// Span returns the distance from the lowest number to the highest.
func (e Empirical) Span() float64 { return e.X[len(e.X)-1] - e.X[0] }

// Index returns the number that holds a given part of the cumulative weight.
func (e Empirical) Index(weight float64) int {
	if e.Cumulative == nil {
		return int(min(max(weight, 0), float64(len(e.X)-1)))
	}
	return sort.Search(len(e.X)-1, func(i int) bool { return e.before(i+1) > weight })
}

// Ties returns the run of numbers that equal the i-th.
func (e Empirical) Ties(i int) (start, end int) {
	x := e.X[i]
	// Runs are mostly short, so look nearby before searching.
	for start = i; start > 0 && e.X[start-1] == x; start-- {
		if i-start == 4 {
			start = sort.SearchFloat64s(e.X[:start], x)
			break
		}
	}
	for end = i + 1; end < len(e.X) && e.X[end] == x; end++ {
		if end-i == 4 {
			end += sort.Search(len(e.X)-end, func(j int) bool { return e.X[end+j] > x })
			break
		}
	}
	return start, end
}

// point returns the rank of the i-th number and the run of its ties.
func (e Empirical) point(i int) (rank float64, start, end int) {
	start, end = e.Ties(i)
	return (e.before(start) + e.before(end) + 1) / 2 / (e.Size() + 1), start, end
}

// Quantile returns the number at a rank, and the nearer end outside the sample.
func (e Empirical) Quantile(rank float64) float64 {
	i := e.Index(rank*(e.Size()+1) - 0.5)
	at, start, end := e.point(i)
	other := end
	if rank < at {
		other = start - 1
	}
	if other < 0 || other == len(e.X) {
		return e.X[i]
	}
	next, _, _ := e.point(other)
	if next == at { // weights too small to move a rank
		return e.X[i]
	}
	return e.X[i] + (e.X[other]-e.X[i])*min((rank-at)/(next-at), 1)
}

// RobustDeviation is Deviation, or that of a normal with the same quartiles if they
// differ and it is less.
func (e Empirical) RobustDeviation() float64 {
	spread := e.Deviation()
	if robust := (e.Quantile(0.75) - e.Quantile(0.25)) / 1.349; robust > 0 {
		spread = min(spread, robust)
	}
	return spread
}

// Deviation returns the standard deviation.
func (e Empirical) Deviation() float64 {
	span := e.Span()
	if span == 0 {
		return 0
	}
	var sum, squares float64
	middle := e.Quantile(0.5)
	for i, x := range e.X {
		z, weight := (x-middle)/span, e.Weight(i, i+1)
		sum += weight * z
		squares += weight * z * z
	}
	size := e.Size()
	return span * math.Sqrt(max(squares-sum*sum/size, 0)/max(size-1, size/2))
}
