// Package prepare takes a sample from rows to sorted bids for each count. It
// applies the options that all estimators share: it skips what cannot be used,
// takes out the covariates, mirrors procurement and sets outliers aside. All of
// that is counted and explained in the record.
package prepare

import (
	"cmp"
	"context"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/internal/regress"
	"github.com/auctiondb/auctiondb/core/internal/words"
)

const (
	// MinBids is the fewest bids that any estimator fits.
	MinBids = 20
	fewBids = 100 // earn a warning
)

// Rules are what an estimator says about its data.
type Rules struct {
	// Reserve, if not nil, is the bound that every bid must respect. OwnReserves
	// lets the sample give one for each auction instead.
	Reserve     *float64
	OwnReserves bool
	// Pooled puts all counts in one group, with no effect for each count. With a
	// Reserve, which is what a lone bidder would bid against, a count of 1 is then usable.
	Pooled bool
	// MaxCounts, if not 0, replaces the usual limit on the number of different counts.
	MaxCounts int
	// Winners says that only winning bids are recorded.
	Winners bool
	// Potential says that counts include bidders who do not bid.
	Potential bool
	// Turnout asks for Grouped.Turnout. It needs auction ids.
	Turnout bool
	// Actual, with Turnout, groups bids by the number of bids in their auction.
	Actual bool
	// Compares says that the estimator rests on differences between counts.
	Compares bool
	// Shock says that the estimator allows the bids of one auction to be correlated.
	Shock bool
	// Proxy says that counts only hint at the number of bidders, and may be 1.
	Proxy bool
	// Together asks for Grouped.Auctions.
	Together bool
	// Marks, if not nil, holds a number for each row that goes with it into its Cell, but
	// not into the index. A row whose mark is NaN is skipped for a NULL MarkName.
	Marks    []float64
	MarkName string
	// MarkEffects says that bids with different marks differ, as those of different counts do.
	MarkEffects bool
}

// Data is the usable rows of a sample.
type Data struct {
	options auction.Options
	rules   Rules
	rows
	auctionBids []int32 // by auction
	auctions    []int32 // those that a draw chooses among
	blocks      bool    // each id is a block of many auctions, as in a summary
	turnout     rows    // one for each auction, with its potential count

	counts []int   // each that occurs, rising
	slots  []int32 // by count: its place in counts

	// weights multiplies frequency by a local fit's kernel, and is 0 for an
	// outlier. It is nil if all are 1, and plain if all are 0 or 1.
	weights []float64
	plain   bool
	design  *regress.Design // nil without covariates
	index   record.Index    // with every term 0
	fitted  *regress.Fit    // the sample's own, once it is final

	total, outliers float64 // frequencies
}

// New checks a sample, and returns its usable rows and their groups. Data that
// cannot be fitted give a *record.Unfit.
func New(ctx context.Context, sample auction.Sample, options auction.Options, rules Rules, r *record.Record) (*Data, *Grouped, error) {
	if err := check(sample, options, rules); err != nil {
		return nil, nil, err
	}
	d := &Data{options: options, rules: rules}
	if err := cmp.Or(d.clean(sample, r), ctx.Err()); err != nil {
		return nil, nil, err
	}
	if d.frequency != nil || len(d.numeric)+len(d.factors) > 0 || options.Boot > 0 || rules.Turnout || rules.Together || rules.Marks != nil {
		d.sortRows()
	}
	if err := cmp.Or(d.takeTurnout(r), ctx.Err()); err != nil {
		return nil, nil, err
	}
	d.weights, d.plain = d.frequency, d.frequency == nil
	if err := d.enough(r); err != nil {
		return nil, nil, err
	}
	if err := d.localise(sample.Numeric, r); err != nil {
		return nil, nil, err
	}
	if err := cmp.Or(d.listCounts(), ctx.Err()); err != nil {
		return nil, nil, err
	}
	if err := cmp.Or(d.newDesign(sample, r), ctx.Err()); err != nil {
		return nil, nil, err
	}
	grouped := d.group(ctx, d.weights, d.plain, fitTolerance, &Scratch{})
	if options.Trim == 0 && !options.KeepOutliers {
		grouped = d.setOutliersAside(ctx, grouped)
	}
	if err := ctx.Err(); err != nil {
		return nil, nil, err
	}
	d.fitted = &grouped.fit
	return d, grouped, d.report(grouped, r)
}

func (d *Data) enough(r *record.Record) error {
	usable := d.sum(func(int) bool { return true })
	if usable >= MinBids {
		return nil
	}
	r.Tallies = []record.Stat{{Name: "bids", Value: record.Number(usable)}, {Name: "skipped", Value: record.Number(d.total - usable)}}
	return tooFew(usable)
}

func tooFew(bids float64) error {
	return record.Unfitf(record.TooFewBids, "only %s can be used, and a fit needs at least %d; pool more auctions in each group",
		words.Count(bids, "bid"), MinBids)
}

// sum returns the frequency of some rows.
func (d *Data) sum(include func(row int) bool) float64 {
	var sum float64
	for i := range d.bids {
		if include(i) {
			sum += weightAt(d.frequency, i)
		}
	}
	return sum
}

func weightAt(weights []float64, row int) float64 {
	if weights == nil {
		return 1
	}
	return weights[row]
}
