package risk

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/equilibrium"
	"github.com/auctiondb/auctiondb/core/internal/estimate"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/internal/words"
	"github.com/auctiondb/auctiondb/core/model"
)

// Test asks whether bidders can have a coefficient of relative risk aversion, given
// the direction in which values move with their number. Its model has no values, only
// the summary rows "statistic" and "p_value".
func Test(ctx context.Context, sample auction.Sample, crra float64, o TestOptions) (*model.Model, error) {
	if err := equilibrium.CheckCRRA(crra); err != nil {
		return nil, err
	}
	return o.run(ctx, "risk_test", sample, func(q *inequality, r *record.Record) {
		statistic, pValue := q.test(1 - crra)
		r.Estimate("statistic", 0, statistic)
		r.Estimate("p_value", 0, pValue)
		if plain := *q; pValue <= 0.05 {
			plain.clear, plain.slack = 0, 0
			if _, own := plain.test(1 - crra); own > 0.05 {
				r.Warnf("with 'critical', 'plugin' the p-value is %.2g; trust that one if %ss may not move with n at all, "+
					"since the default then rejects up to twice too often", own, r.Noun())
			}
		}
		r.Message = fmt.Sprintf("the null hypothesis is that crra is %g, and that %s", crra, o.assumption(r))
	})
}

// Set finds every coefficient that Test does not reject. Its model has the summary rows
// "crra_lower" and "crra_upper", which are NaN if there is none, and the "statistic"
// and "p_value" of the one that fits best.
func Set(ctx context.Context, sample auction.Sample, o TestOptions) (*model.Model, error) {
	level := cmp.Or(o.Level, 0.95)
	if draws, err := estimate.TestDraws(o.Boot); err == nil && level < 1 && float64(draws+1)*(1-level) < 1-1e-9 {
		return nil, fmt.Errorf("%d draws can reject nothing at 'level' %g; give 'boot' at least %.0f", draws, level, math.Ceil(1/(1-level)-1-1e-6))
	}
	return o.run(ctx, "risk_set", sample, func(q *inequality, r *record.Record) {
		s := q.invert(ctx, 1-level+1e-12)
		r.Estimate("crra_lower", 0, s.lower)
		r.Estimate("crra_upper", 0, s.upper)
		r.Estimate("statistic", 0, s.statistic)
		r.Estimate("p_value", 0, s.pValue)
		if s.broken {
			r.Warnf("the set has a gap: some crra between its ends is rejected; risk_test tests any one")
		}
		r.Message = fmt.Sprintf("with %.6g%% confidence, crra is from %.3g to %.3g, if %s", 100*level, s.lower, s.upper, o.assumption(r))
		if math.IsNaN(s.lower) {
			r.Message = fmt.Sprintf("the set is empty: at the %s level, no crra from 0 to 1 is consistent with the hypothesis that %s. "+
				"So that direction is wrong, or the model is; try the other 'direction', or add covariates", words.Percent(1-level), o.assumption(r))
		}
	})
}

func (o *TestOptions) run(ctx context.Context, kind string, sample auction.Sample, report func(*inequality, *record.Record)) (*model.Model, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	job := estimate.Job{Kind: kind, Sample: sample, Options: o.Options.Options, Rules: prepare.Rules{Compares: true}}
	return estimate.RunTest(ctx, job, func(t *estimate.Trial) error {
		q, err := newInequality(ctx, t, o)
		if err == nil {
			report(q, t.Record)
		}
		return err
	})
}

func (o *TestOptions) assumption(r *record.Record) string {
	if o.Decreasing {
		return r.Noun() + "s never rise with n"
	}
	return r.Noun() + "s never fall as n rises"
}
