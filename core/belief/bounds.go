package belief

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/curve"
	"github.com/auctiondb/auctiondb/core/internal/estimate"
	"github.com/auctiondb/auctiondb/core/internal/inversion"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/internal/words"
	"github.com/auctiondb/auctiondb/core/model"
)

// MaxTypes bounds the number of types of bidder.
const MaxTypes = 20

// BoundsOptions configure FitBounds.
type BoundsOptions struct {
	auction.Options
	// Trend is 1 if values, or costs in procurement, never fall as the number of bidders rises,
	// -1 if they never rise, and 0 if that is unknown.
	Trend int
	// Types, if not nil, gives each bid's type of bidder. It needs auction ids.
	Types *auction.Categorical
}

// FitBounds bounds the distribution of values, given only that bidders shade no more than
// risk-neutral ones with correct beliefs would. Each value then lies between its bid and what
// package gpv makes of it. Its model offers the distributions "lower" and "upper".
func FitBounds(ctx context.Context, sample auction.Sample, o BoundsOptions) (*model.Model, error) {
	if o.Trend < -1 || o.Trend > 1 {
		return nil, fmt.Errorf("'increasing' is %d; give 1 if values rise with n, -1 if they fall, and otherwise 0", o.Trend)
	}
	e, rules := &bounder{trend: float64(o.Trend) * o.Side.Sign()}, prepare.Rules{Compares: o.Trend != 0}
	if o.Types != nil {
		e.types = slices.Compact(slices.Sorted(slices.Values(o.Types.Levels)))
		switch {
		case len(e.types) > MaxTypes:
			return nil, fmt.Errorf("'type' has %d values, and the limit is %d; merge the bidders into a few kinds", len(e.types), MaxTypes)
		case slices.Contains(e.types, "") || len(o.Types.Codes) > 0 && slices.Max(o.Types.Codes) >= len(o.Types.Levels):
			return nil, errors.New("'type' has a code with no name")
		case sample.Auctions == nil && len(sample.Bids) > 0:
			return nil, errors.New("with 'type', the fit must know who met whom; add 'auction', <your id column>")
		case sample.Weights != nil:
			return nil, errors.New("'weight' leaves unclear who met whom, and 'type' needs that; leave one out")
		}
		rules.Together, rules.Marks, rules.MarkName = true, make([]float64, len(o.Types.Codes)), "type"
		for i, code := range o.Types.Codes {
			if rules.Marks[i] = math.NaN(); code >= 0 {
				rules.Marks[i] = float64(slices.Index(e.types, o.Types.Levels[code]))
			}
		}
	}
	return estimate.Run(ctx, estimate.Job{Kind: "bounds", Sample: sample, Options: o.Options, Rules: rules, Estimator: e})
}

type bounder struct {
	trend  float64 // of values as in a sale
	types  []string
	values inversion.Estimator
	byType []inversion.Estimator
}

// Fit implements estimate.Estimator.
func (e *bounder) Fit(ctx context.Context, data *prepare.Grouped, r *record.Record) error {
	e.byType = make([]inversion.Estimator, len(e.types))
	if e.trend != 0 && len(data.Groups) == 1 {
		r.Warnf("every bid has n = %d, so 'increasing' tightens nothing", data.Groups[0].N)
	}
	if err := e.Refit(ctx, data, r); err != nil {
		return err
	}
	r.Message = fmt.Sprintf("bounds on the %ss in a %v, if bidders shade no more than risk-neutral ones with correct beliefs would", r.Noun(), r.Side)
	if e.trend != 0 {
		r.Message += fmt.Sprintf(", and %ss never %s as n rises", r.Noun(), map[bool]string{true: "fall", false: "rise"}[e.trend*r.Side.Sign() > 0])
	}
	return nil
}

// Refit implements estimate.Estimator.
func (e *bounder) Refit(ctx context.Context, data *prepare.Grouped, r *record.Record) error {
	r.Bounded = true
	if err := e.values.Run(ctx, data, r); err != nil {
		return err
	}
	if r.Estimates = nil; e.types != nil {
		if err := e.splitByType(ctx, data, r); err != nil {
			return err
		}
	}
	if e.trend != 0 {
		e.tighten(r)
	}
	return nil
}

// lendingBids is how many a count needs before it tightens another's bounds. The greatest of
// several noisy curves is too great.
const lendingBids = 200

// tighten uses that, at each rank, a count's value is at least the bid of any count whose values
// are no higher, and at most the upper limit of any whose values are no lower.
func (e *bounder) tighten(r *record.Record) {
	limits := make([]inversion.Curves, len(r.Populations))
	for i := range limits {
		limits[i] = inversion.CurvesOf(&r.Populations[i])
	}
	var crossed []int
	for i := range r.Populations {
		p := &r.Populations[i]
		ranks, crossing := curve.Ranks(curve.Segments, p.Size), 0.0
		for k, rank := range ranks {
			for j, other := range limits {
				if donor := &r.Populations[j]; donor.Type == p.Type && donor.Size >= lendingBids {
					at, above := curve.Locate(other.Ranks, rank), e.trend*float64(donor.Counts[0].N-p.Counts[0].N)
					if bid := at.In(other.Bids); above < 0 && bid > p.Bids[k] {
						p.Bids[k], p.BidDensity[k] = bid, at.In(other.BidDensity)
					}
					if value := at.In(other.Values); above > 0 && value < p.Values[k] {
						p.Values[k], p.ValueDensity[k] = value, at.In(other.ValueDensity)
					}
				}
			}
			if k > 0 && p.Bids[k] > p.Values[k] {
				crossing += rank - ranks[k-1]
			}
		}
		if crossing > 0.1 && !slices.Contains(crossed, p.Counts[0].N) {
			crossed = append(crossed, p.Counts[0].N)
		}
	}
	if crossed != nil {
		r.Warnf("n = %s: the bounds cross at over a tenth of the ranks, so no distribution fits between them there; "+
			"the data are too few, or contradict 'increasing'", words.Ints(crossed))
	}
}
