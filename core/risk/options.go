package risk

import (
	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/contrast"
	"github.com/auctiondb/auctiondb/core/internal/inversion"
)

// Method is a way to compare the values of two numbers of bidders.
type Method int

const (
	// Spline compares averages over windows of ranks, which need no density of bids.
	// It is the more accurate.
	Spline Method = iota
	// Kernel is the paper's: it compares at single ranks, through a triweight density.
	Kernel
)

// Options configure Fit. The zero value is the best default for a sale.
type Options struct {
	auction.Options
	Method Method
	// Bandwidth is the Kernel's half-width in units of the bid. 0 means 1.06 σ N^(-1/5).
	Bandwidth float64
}

// TestOptions configure Test and Set. Boot is 499 if 0, and Level is that of Set.
type TestOptions struct {
	Options
	// Decreasing assumes that values, or costs in procurement, never rise with the
	// number of bidders. The default is that they never fall.
	Decreasing bool
	// PlugIn takes critical values as if values did not depend on the number at all.
	// The default first sets aside the comparisons that clearly hold, and has more power.
	PlugIn bool
	// Analytic takes variances from a formula for independent bids, not from the draws.
	Analytic bool
}

func (o *Options) check() error {
	return inversion.Method(o.Method).Check(inversion.Kernel, o.Bandwidth)
}

func (o *Options) comparison() contrast.Options {
	return contrast.Options{Kernel: o.Method == Kernel, Bandwidth: o.Bandwidth}
}
