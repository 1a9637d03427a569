package gpv

import (
	"errors"
	"fmt"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/equilibrium"
	"github.com/auctiondb/auctiondb/core/internal/inversion"
)

// Method is a way to estimate the slope of bids over ranks.
type Method int

const (
	// Spline is a penalised spline for the slope's logarithm, and the most accurate.
	Spline Method = iota
	// Kernel is the textbook triweight estimate of the density of bids, corrected
	// at the boundaries.
	Kernel
	// Isotonic pools adjacent violators of the raw spacings, and has no tuning.
	Isotonic
)

// Density is a way to estimate the density of values.
type Density int

const (
	// QuantileDensity is the reciprocal of the slope of values over ranks.
	QuantileDensity Density = iota
	// PseudoDensity is a kernel density of the estimated values.
	PseudoDensity
)

// Rivals says what bidders know of their number.
type Rivals int

const (
	// Known bidders know the number of potential bidders.
	Known Rivals = iota
	// Uncertain bidders know only how often each count occurs.
	Uncertain
	// Actual bidders know how many will bid. With a reserve and auction ids that
	// number is counted; otherwise it is the sample's count.
	Actual
)

// Options configure Fit. The zero value is the best default for a sale.
type Options struct {
	auction.Options
	Method Method
	// Bandwidth is the Kernel's half-width in units of the bid, or of the square
	// root of its distance from a binding reserve. 0 means 1.06 σ N^(-1/5).
	Bandwidth float64
	Density   Density
	// Reserve is a reserve that keeps some potential bidders out.
	Reserve *float64
	// Participation is the chance that a potential bidder bids. If it is 0 under a
	// reserve, it is estimated from the number of bids in each auction.
	Participation float64
	// CRRA is the coefficient of relative risk aversion, from 0 to below 1.
	CRRA float64
	// WinnersOnly says that the sample holds only winning bids.
	WinnersOnly bool
	Rivals      Rivals
}

// estimatesParticipation reports whether the data must show who stayed out.
func (o *Options) estimatesParticipation() bool {
	return o.Reserve != nil && o.Participation == 0 && o.Rivals != Actual
}

func (o *Options) check(sample auction.Sample) error {
	if err := equilibrium.CheckCRRA(o.CRRA); err != nil {
		return err
	}
	switch {
	case o.Density < QuantileDensity || o.Density > PseudoDensity, o.Rivals < Known || o.Rivals > Actual:
		return errors.New("'density' or 'rivals' is out of range")
	case o.Participation != 0 && !(o.Participation >= inversion.MinParticipation && o.Participation <= 1):
		return fmt.Errorf("'participation' is %g; give the share of potential bidders who bid, from %g to 1",
			o.Participation, inversion.MinParticipation)
	case o.estimatesParticipation() && o.WinnersOnly:
		return errors.New("winning bids do not show how many bidders the reserve kept out; add 'participation', <their share who bid>")
	case o.estimatesParticipation() && sample.Auctions == nil && len(sample.Bids) > 0:
		return errors.New("with 'reserve', the fit must know how many bidders stayed out; " +
			"add 'auction', <your id column> or 'participation', <the share who bid>")
	}
	return inversion.Method(o.Method).Check(inversion.Isotonic, o.Bandwidth)
}
