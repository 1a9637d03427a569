package latent

import (
	"errors"
	"fmt"
	"math"

	"github.com/auctiondb/auctiondb/core/auction"
)

// Method is a way to tell the true counts apart.
type Method int

const (
	// Likelihood uses every bid of each auction, and is the more accurate.
	Likelihood Method = iota
	// Spectral is the paper's eigendecomposition, on every ordered pair of bids.
	Spectral
)

// MaxCount bounds the true number of bidders.
const MaxCount = 60

// Options configure Fit. The zero value is the best default for a sale.
type Options struct {
	auction.Options
	Method Method
	// MaxN is the largest true count; 0 means the largest recorded one.
	MaxN int
	// Reserve, if not nil, is the reserve. Without it, the weakest bid of each count acts as one.
	Reserve *float64
	// Instrument, if not nil, has a number for each bid that moves the true count and nothing else.
	Instrument []float64
	// WinnersOnly says that the sample holds only winning bids. It needs an Instrument.
	WinnersOnly bool
	// Actual, with WinnersOnly, holds the number of bids in each row's auction. Without it, every
	// potential bidder is taken to bid.
	Actual []float64
}

func (o *Options) check(sample auction.Sample) error {
	for _, column := range [][]float64{o.Instrument, o.Actual} {
		if column != nil && len(column) != len(sample.Bids) {
			return errors.New("the sample's columns differ in length")
		}
	}
	for _, actual := range o.Actual {
		if actual < 1 || actual > MaxCount || actual > math.Floor(actual) {
			return fmt.Errorf("'actual' is %g; give the number of bids in the auction, from 1 to %d", actual, MaxCount)
		}
	}
	switch {
	case o.Method != Likelihood && o.Method != Spectral:
		return errors.New("'method' is out of range")
	case o.MaxN != 0 && (o.MaxN < 2 || o.MaxN > MaxCount):
		return fmt.Errorf("'max_n' is %d; give from 2 to %d", o.MaxN, MaxCount)
	case sample.Weights != nil || o.Trim > 0:
		return errors.New("the fit reads the bids of each auction together, so it cannot honour 'weight' or 'trim'; leave them out")
	case o.Actual != nil && !o.WinnersOnly:
		return errors.New("'actual' is for winning bids only; add 'observed', 'winner', or leave it out")
	case o.Method == Spectral && (o.MaxN != 0 || o.Actual != nil):
		return errors.New("'max_n' and 'actual' are for the likelihood method; leave 'method' out")
	case len(sample.Bids) == 0:
	case o.WinnersOnly && o.Instrument == nil:
		return errors.New("with winning bids only, no second bid hints at the true count; add 'instrument', <a number that moves it>")
	case o.WinnersOnly && o.Reserve != nil && o.Actual == nil:
		return errors.New("winning bids do not show how many bidders the reserve kept out; add 'actual', <the number who bid>")
	case !o.WinnersOnly && sample.Auctions == nil:
		return errors.New("the true count shows in the bids of one auction together; add 'auction', <your id column>")
	}
	return nil
}
