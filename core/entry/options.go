package entry

import "github.com/auctiondb/auctiondb/core/auction"

// Method is a way to estimate the slope of bids over ranks.
type Method int

const (
	// Spline is the more accurate. In Test it compares averages over windows of ranks.
	Spline Method = iota
	// Kernel is the paper's triweight density of bids.
	Kernel
)

// Options configure Fit.
type Options struct {
	auction.Options
	// Cost is what a bidder pays to learn her value, in units of the bid; with a log
	// index, at its centre. If it is 0, every entrant is taken to bid and it is
	// estimated, which is refused under a Reserve.
	Cost float64
	// Reserve keeps out the entrants whose values lie beyond it. Without one, the
	// weakest bid of each count acts as one.
	Reserve *float64
	Method  Method
	// Bandwidth is the Kernel's half-width, in units of the square root of a bid's
	// distance from the reserve. 0 means 1.06 σ N^(-1/5).
	Bandwidth float64
	// PseudoDensity takes the density of values from a kernel on the estimated values,
	// instead of from their slope over ranks.
	PseudoDensity bool
}

// TestOptions configure Test. Boot is 499 if 0.
type TestOptions struct {
	auction.Options
	// Quantile is the rank at which the Kernel compares values, and around which the
	// Spline looks most closely. 0 means 0.5.
	Quantile float64
	Method   Method
	// Bandwidth is the Kernel's half-width in units of the bid. 0 means 1.06 σ N^(-1/5).
	Bandwidth float64
}
