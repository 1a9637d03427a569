package risk

import (
	"context"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/contrast"
	"github.com/auctiondb/auctiondb/core/internal/estimate"
	"github.com/auctiondb/auctiondb/core/internal/inversion"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/model"
)

// Fit estimates the risk aversion at which values are the same for every number of
// bidders, and the values that it implies. Its summary has "crra" and "theta".
func Fit(ctx context.Context, sample auction.Sample, o Options) (*model.Model, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	e := &estimator{options: o, values: inversion.Estimator{Method: inversion.Method(o.Method), Bandwidth: o.Bandwidth}}
	return estimate.Run(ctx, estimate.Job{Kind: "risk", Sample: sample, Options: o.Options, Rules: prepare.Rules{Compares: true}, Estimator: e})
}

type estimator struct {
	options Options
	gauge   *contrast.Gauge
	solver  *contrast.Solver
	values  inversion.Estimator
}

// Fit implements estimate.Estimator.
func (e *estimator) Fit(ctx context.Context, data *prepare.Grouped, r *record.Record) (err error) {
	if e.gauge, err = contrast.New(ctx, data, e.options.comparison(), r); err != nil {
		return err
	}
	e.solver = e.gauge.Solver(e.gauge.Pairs)
	theta := e.solver.Theta(e.gauge.Sample)
	if theta == contrast.MinTheta {
		return record.Unfitf(record.NotIdentified, "bids are no more aggressive where there are more bidders, which no risk aversion explains: "+
			"%ss depend on n, or the data are too few; check 'side', add covariates, or use risk_set", r.Noun())
	}
	e.warn(ctx, data, theta, r)
	setTheta(r, theta)
	if err := e.values.Fit(ctx, data, r); err != nil {
		return err
	}
	r.Message += ", with the risk aversion at which they do not depend on n"
	return nil
}

// Refit implements estimate.Estimator.
func (e *estimator) Refit(ctx context.Context, data *prepare.Grouped, r *record.Record) error {
	gaps := e.gauge.Read(data)
	if gaps == nil {
		return record.Unfitf(record.TooFewBids, "the draw lacks a count")
	}
	setTheta(r, e.solver.Theta(gaps))
	return e.values.Refit(ctx, data, r)
}

func setTheta(r *record.Record, theta float64) {
	r.CRRA = 1 - theta
	r.Estimate("crra", 0, r.CRRA)
	r.Estimate("theta", 0, theta)
}

// warn judges the data by the default method, whichever gave the estimate.
func (e *estimator) warn(ctx context.Context, data *prepare.Grouped, theta float64, r *record.Record) {
	gauge, solver := e.gauge, e.solver
	if e.options.Method == Kernel {
		if gauge, _ = contrast.New(ctx, data, contrast.Options{}, &record.Record{}); gauge == nil {
			return // only if interrupted, since these counts were just accepted
		}
		solver = gauge.Solver(gauge.Pairs)
	}
	d := solver.Diagnose(gauge.Sample)
	if theta == 1 {
		r.Warnf("crra is at its bound of 0: bids respond to n at least as much as those of risk-neutral bidders would")
	}
	if d.Highest-d.Lowest >= 0.5 {
		r.Warnf("the data say little about crra: anything from %.2f to %.2f fits about as well; it takes more bids, or counts farther apart",
			1-d.Highest, 1-d.Lowest)
	}
	if d.PValue < 0.001 {
		r.Warnf("at any crra, %ss differ across n by more than chance among independent bids: they depend on n, or the bids of "+
			"one auction are correlated; entry_test tells which, and risk_set allows both", r.Noun())
	}
	if theta < d.Lowest-0.02 || theta > d.Highest+0.02 {
		r.Warnf("noise in the kernel's densities biases its crra; the default method gives %.2f", 1-solver.Theta(gauge.Sample))
	}
}
