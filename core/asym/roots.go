package asym

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/auctiondb/auctiondb/core/internal/curve"
	"github.com/auctiondb/auctiondb/core/internal/smooth"
)

// If k of an auction's n bids are at or below b, the mean of "k choose r" estimates the r-th
// elementary symmetric polynomial of the bidders' CDFs at b.

// addSymmetric adds a weight times "k choose r", for each r from 0 up.
func addSymmetric(to []float64, k int, weight float64) {
	for r := range min(k+1, len(to)) {
		to[r] += weight
		weight *= float64(k-r) / float64(r+1)
	}
}

// cdfs holds each type's CDF at even pooled ranks from 0 to 1.
type cdfs [][]float64

var rootRanks = floats.Span(make([]float64, 41), 0, 1)

func (c cdfs) density(t int, rank float64) float64 {
	k := curve.Locate(rootRanks, rank).Index
	return (c[t][k+1] - c[t][k]) / rootRanks[1]
}

// roots uses the auctions that have all of their bids, and no identities. The stronger a type, the
// lower its CDF.
func (f *field) roots(ctx context.Context) cdfs {
	n, result := len(f.names), make(cdfs, len(f.types))
	for _, rank := range rootRanks {
		symmetric := make([]float64, n+1)
		for a, start := range f.starts[:len(f.starts)-1] {
			if a%1024 == 0 && ctx.Err() != nil {
				break
			}
			if ranks := f.ranks[start:f.starts[a+1]]; len(ranks) == n {
				addSymmetric(symmetric, floats.Count(func(own float64) bool { return own <= rank }, ranks), f.weights[start])
			}
		}
		shares := slices.Repeat([]float64{rank}, len(f.types))
		if symmetric[0] > 0 {
			floats.Scale(1/symmetric[0], symmetric)
			shares = f.solve(symmetric, shares)
		}
		for t, share := range shares {
			result[t] = append(result[t], share)
		}
	}
	for _, cdf := range result {
		rising := smooth.Isotonic(rootRanks, cdf, slices.Repeat([]float64{1}, len(cdf)))
		for k, rank := range rootRanks {
			cdf[k] = min(max(rising.At(rank), 0), 1)
		}
		cdf[0], cdf[len(cdf)-1] = 0, 1
	}
	return result
}

// solve returns each type's root, or otherwise if there are none. For two types, the mean and the
// variance of the roots are enough. For more, a type takes the mean real part of its own.
func (f *field) solve(symmetric, otherwise []float64) []float64 {
	n := len(f.names)
	if len(f.types) == 2 {
		mean, odds := symmetric[1]/float64(n), math.Sqrt(float64(f.bidders[1])/float64(f.bidders[0]))
		deviation := math.Sqrt(max((symmetric[1]*symmetric[1]-2*symmetric[2])/float64(n)-mean*mean, 0))
		return []float64{mean - deviation*odds, mean + deviation/odds}
	}
	companion := mat.NewDense(n, n, nil)
	for r := range n {
		if companion.Set(0, r, math.Pow(-1, float64(r))*symmetric[r+1]); r > 0 {
			companion.Set(r, r-1, 1)
		}
	}
	var eigen mat.Eigen
	if !eigen.Factorize(companion, mat.EigenNone) {
		return otherwise
	}
	var roots, shares []float64
	for _, root := range eigen.Values(nil) {
		roots = append(roots, real(root))
	}
	slices.Sort(roots)
	for _, count := range f.bidders {
		shares, roots = append(shares, floats.Sum(roots[:count])/float64(count)), roots[count:]
	}
	return shares
}

// weigh shares out the bids at each rank so that each type has its CDF.
func (f *field) weigh(c cdfs) {
	for i, rank := range f.ranks {
		for t, count := range f.bidders {
			f.chances[i*len(f.types)+t] = float64(count) / float64(len(f.names)) * (c.density(t, rank) + 1e-3)
		}
	}
}
