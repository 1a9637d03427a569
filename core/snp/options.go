package snp

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/estimate"
)

// Guess is the family of the first guess G. Its parameters are fitted.
type Guess int

const (
	// BestGuess tries each family, and takes the one whose bids are nearest the real ones.
	BestGuess Guess = iota
	// Exponential has a scale, which is its mean.
	Exponential
	// Lognormal has a scale, which is its median, and a spread.
	Lognormal
	// Uniform has a scale, which is its mean, and a spread. It serves values with
	// sharp ends, which no low order makes of the other two.
	Uniform
)

// Method is how the model's characteristic function is found.
type Method int

const (
	// Quadrature integrates over values.
	Quadrature Method = iota
	// Simulated is the paper's: one simulated bid for each real one, from the same
	// random numbers at every trial. It has about twice the variance.
	Simulated
)

// MaxOrder bounds the order of the sieve.
const MaxOrder = 30

// Options configure Fit and Test. The zero value is the best default for a sale.
// Reserves come with the sample, as each auction may have its own.
type Options struct {
	auction.Options
	Method Method
	Guess  Guess
	// Scale fixes the scale of the guess, in money at the centre of the index.
	Scale float64
	// Order fixes the order of the sieve. If it is nil, the order up to MaxOrder
	// (10 if nil) is chosen that has the least criterion,
	//
	//	Q + Penalty (1 - (order+1)^(-1/3)) log10(log10 N) / N.
	Order, MaxOrder *int
	// Penalty is 3 if nil. The paper's 1 fits noise with the orders that it adds.
	Penalty *float64
	// Bound is c in |δk| ≤ c / (1 + √k ln k); 0 means 5.
	Bound float64
	// Kappa is the highest frequency, times the standard deviation of bids; 0 means 3.
	Kappa float64
	// ActualRivals says that bidders know how many pass the reserve.
	ActualRivals bool
	// NoRefit makes Test use the paper's bootstrap, which ignores that the model was
	// fitted and so rarely rejects.
	NoRefit bool
}

func (o *Options) bound() float64   { return cmp.Or(o.Bound, 5) }
func (o *Options) kappa() float64   { return cmp.Or(o.Kappa, 3) }
func (o *Options) penalty() float64 { return *cmp.Or(o.Penalty, new(3.0)) }
func (o *Options) highest() int     { return *cmp.Or(o.Order, o.MaxOrder, new(10)) }
func (o *Options) seed() int64      { return estimate.Seed(o.Options) }

func (o *Options) check(sample auction.Sample) error {
	const maxKappa = 20
	switch {
	case o.Method < Quadrature || o.Method > Simulated || o.Guess < BestGuess || o.Guess > Uniform:
		return errors.New("'method' or 'guess' is out of range")
	case o.Order != nil && (o.MaxOrder != nil || o.Penalty != nil):
		return errors.New("'order' fixes the order, and 'max_order' and 'penalty' are for choosing it; leave one out")
	case o.highest() < 0 || o.highest() > MaxOrder:
		return fmt.Errorf("'order' or 'max_order' is %d; give from 0 to %d", o.highest(), MaxOrder)
	case !(o.penalty() >= 0 && o.penalty() <= auction.MaxAmount):
		return fmt.Errorf("'penalty' is %g; give a multiple of the paper's, from 0 up", o.penalty())
	case !(o.Kappa >= 0 && o.Kappa <= maxKappa):
		return fmt.Errorf("'kappa' is %g; it is in units of 1 over the bids' standard deviation, so give up to %d", o.Kappa, maxKappa)
	case !(o.Bound >= 0 && o.Bound <= 1e6 && o.Scale >= 0 && o.Scale <= auction.MaxAmount):
		return errors.New("'bound' must be above 0 and at most 1e6, and 'scale' a positive amount")
	case o.Method == Simulated && (sample.Weights != nil || len(o.At) > 0):
		return errors.New("'method' 'simulated' draws a bid for each row, and cannot honour 'weight' or 'at.NAME'; use 'quadrature'")
	case sample.Reserves != nil && (len(o.At) > 0 || o.Trim > 0):
		return errors.New("'at.NAME' and 'trim' would change who seems to pass the reserve; leave them out, or 'reserve'")
	}
	return nil
}
