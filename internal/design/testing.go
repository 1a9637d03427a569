package design

import (
	"math"
	"slices"

	"github.com/auctiondb/auctiondb/core/auction"
)

// Tester is the part of testing.TB that the checks need, so that the command does not link that package.
type Tester interface {
	Helper()
	Logf(format string, args ...any)
	Errorf(format string, args ...any)
}

// Must panics on an error.
func Must[T any](x T, err error) T {
	if err != nil {
		panic(err)
	}
	return x
}

// Near fails a test unless got is within tolerance of want.
func Near(t Tester, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %g, want %g within %g", what, got, want, tolerance)
	}
}

// Rate logs a share of hits, and fails a test if it lies outside a range by more
// than three standard errors.
func Rate(t Tester, what string, hits, runs int, low, high float64) {
	t.Helper()
	share := float64(hits) / float64(runs)
	slack := func(p float64) float64 { return 3 * math.Sqrt(p*(1-p)/float64(runs)) }
	if t.Logf("%s: %.3f of %d", what, share, runs); share < low-slack(low) || share > high+slack(high) {
		t.Errorf("%s: want from %g to %g", what, low, high)
	}
}

// WithBids returns the sample with f applied to each bid.
func WithBids(s auction.Sample, f func(row int, bid float64) float64) auction.Sample {
	bids := make([]float64, len(s.Bids))
	for i, bid := range s.Bids {
		bids[i] = f(i, bid)
	}
	s.Bids = bids
	return s
}

// Negated turns a law of costs into one of values.
type Negated struct{ Law }

// CDF implements Law.
func (n Negated) CDF(x float64) float64 { return 1 - n.Law.CDF(-x) }

// Quantile implements Law.
func (n Negated) Quantile(rank float64) float64 { return -n.Law.Quantile(1 - rank) }

// Median returns the middle of some numbers.
func Median(xs []float64) float64 { return slices.Sorted(slices.Values(xs))[len(xs)/2] }
