package belief

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/equilibrium"
)

// Method is a way to tell values from beliefs.
type Method int

const (
	// Quantile compares the bids of different counts, rank by rank.
	Quantile Method = iota
	// Sieve matches the joint distribution of two bids of one auction, and allows for a shock.
	Sieve
)

// MaxOrder bounds the order of every polynomial.
const MaxOrder = 12

// ShockOptions configure FitShock. The zero value is the best default for a sale.
type ShockOptions struct {
	auction.Options
	// Order is that of the polynomials; 0 means 6 for the Quantile method, and 4 for a sieve.
	Order int
	// Kappa is a sieve's highest frequency, times the standard deviation of log bids; 0 means 6.
	Kappa float64
}

// TestOptions configure Test. Boot is 499 if 0.
type TestOptions struct {
	ShockOptions
	Method Method
	// CRRA is the coefficient of relative risk aversion, from 0 to below 1.
	CRRA float64
}

// Options configure Fit. Those of its own are for the Quantile method. Each slice is nil,
// or has a number for each bid, where NaN is missing.
type Options struct {
	TestOptions
	// EstimateCRRA takes risk aversion from the weakest bidders, on whom a belief that starts
	// where values do has no effect.
	EstimateCRRA bool
	// Reserve is a reserve that keeps some potential bidders out.
	Reserve *float64
	// Instrument moves the number of bidders, but not their values or beliefs. Control is,
	// instead, the part of that number which may go with them.
	Instrument, Control []float64
	// Volume is the number of units that each bid is a price for. With it, the utility
	// function is estimated too.
	Volume []float64
}

func (o *ShockOptions) kappa() float64 { return cmp.Or(o.Kappa, 6) }

func (o *TestOptions) check(sample auction.Sample) error {
	const maxKappa = 12
	if err := equilibrium.CheckCRRA(o.CRRA); err != nil {
		return err
	}
	switch {
	case o.Method != Quantile && o.Method != Sieve:
		return errors.New("'method' is out of range")
	case o.Order < 0 || o.Order > MaxOrder:
		return fmt.Errorf("'order' is %d; give from 1 to %d", o.Order, MaxOrder)
	case o.Kappa != 0 && !(o.Kappa >= 1 && o.Kappa <= maxKappa):
		return fmt.Errorf("'kappa' is %g; it is in units of 1 over the standard deviation of log bids, so give from 1 to %d", o.Kappa, maxKappa)
	case o.Method == Quantile && o.Kappa != 0:
		return errors.New("'kappa' is for the sieve; add 'method', 'sieve', or leave it out")
	case o.Method == Quantile:
		return nil
	case sample.Auctions == nil && len(sample.Bids) > 0:
		return errors.New("a shock shows only in the bids of one auction together; add 'auction', <your id column>")
	case sample.Weights != nil:
		return errors.New("'weight' leaves the bids of an auction unclear, and the sieve pairs them; leave it out")
	case o.Trim > 0:
		return errors.New("'trim' would tie the shock to the private part, which the sieve takes as independent; leave it out")
	case o.Index == auction.LinearIndex:
		return errors.New("a shock scales values, and so must the covariates; leave 'index' out")
	}
	return nil
}

func (o *Options) check(sample auction.Sample) error {
	given := 0
	for _, column := range [][]float64{o.Instrument, o.Control, o.Volume} {
		if column == nil {
			continue
		}
		if given++; len(column) != len(sample.Bids) {
			return errors.New("the sample's columns differ in length")
		}
		for _, x := range column {
			if math.Abs(x) > auction.MaxAmount {
				return fmt.Errorf("an 'instrument', 'control' or 'volume' is %g, beyond the limit of %g; use a larger unit", x, auction.MaxAmount)
			}
		}
	}
	for _, volume := range o.Volume {
		if volume <= 0 {
			return fmt.Errorf("'volume' is %g; give the positive number of units that the bid is a price for", volume)
		}
	}
	if o.Reserve != nil {
		given++
	}
	switch {
	case o.Method == Sieve && (given > 0 || o.EstimateCRRA):
		return errors.New("'reserve', 'instrument', 'control', 'volume' and 'crra' 'estimate' are for the quantile method; leave 'method' out")
	case given > 1:
		return errors.New("give only one of 'reserve', 'instrument', 'control' and 'volume'")
	case o.CRRA != 0 && (o.Volume != nil || o.EstimateCRRA):
		return errors.New("risk aversion is estimated here; leave 'crra' out")
	case (o.Instrument != nil || o.Control != nil) && o.Index == auction.LinearIndex:
		return errors.New("the control scales values, and so must the covariates; leave 'index' out")
	}
	return o.TestOptions.check(sample)
}
