// Package estimate runs an estimator from sample to model: it prepares the
// data, turns thin data into a status, adds the warnings that any model can
// earn, and runs the bootstrap.
package estimate

import (
	"cmp"
	"context"
	"errors"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/model"
)

// Estimator is one fit of one sample.
type Estimator interface {
	// Fit adds populations, estimates, warnings and a message to the record. A
	// *record.Unfit becomes the model's status.
	Fit(ctx context.Context, data *prepare.Grouped, r *record.Record) error
	// Refit does the same for a bootstrap draw, on many goroutines at once. It
	// should smooth so little that its bias is small beside its noise.
	Refit(ctx context.Context, data *prepare.Grouped, r *record.Record) error
}

// Job is what Run needs.
type Job struct {
	Kind      string
	Sample    auction.Sample
	Options   auction.Options
	Rules     prepare.Rules
	CRRA      float64
	Estimator Estimator
}

// Run returns a model, whatever its status, or an error for misuse.
func Run(ctx context.Context, job Job) (*model.Model, error) {
	r := job.newRecord()
	return finish(r, job.fit(ctx, r))
}

func finish(r *record.Record, err error) (*model.Model, error) {
	if unfit, is := errors.AsType[*record.Unfit](err); is {
		r.Status, r.Message = unfit.Status, unfit.Message
		r.Fit = record.Fit{Side: r.Side, Tallies: r.Tallies, Bare: r.Bare, Bounded: r.Bounded}
	} else if err != nil {
		return nil, err
	}
	// Through its JSON, so that a model reads the same before and after saving.
	text, err := r.Encode()
	if err != nil {
		return nil, err
	}
	return model.Parse(text)
}

func (job *Job) newRecord() *record.Record {
	return &record.Record{Kind: job.Kind, Status: record.OK, Fit: record.Fit{
		Side: job.Options.Side, CRRA: job.CRRA, Reserve: job.Rules.Reserve, SellerValue: job.Options.SellerValue,
	}}
}

func (job *Job) fit(ctx context.Context, r *record.Record) error {
	data, grouped, err := prepare.New(ctx, job.Sample, job.Options, job.Rules, r)
	if err != nil {
		return err
	}
	m, err := complete(ctx, job.Estimator.Fit, grouped, r)
	if err != nil {
		return err
	}
	if !job.Rules.Shock && ctx.Err() == nil {
		warnOfCorrelation(grouped, r)
	}
	if !r.Bounded && ctx.Err() == nil {
		warnOfNegativeCosts(m, grouped, r)
		warnOfTail(m, r)
		warnOfEdge(m, r)
	}
	if err := ctx.Err(); err != nil || job.Options.Boot == 0 {
		return err
	}
	return job.bootstrap(ctx, data, m, r)
}

// complete runs one of the estimator's methods, and makes a model of the record.
func complete(ctx context.Context, fit func(context.Context, *prepare.Grouped, *record.Record) error,
	grouped *prepare.Grouped, r *record.Record,
) (*model.Model, error) {
	r.Index = grouped.Index
	// A fit that was cut short may take its own half-done work for thin data.
	if err := fit(ctx, grouped, r); err != nil || ctx.Err() != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	r.Estimates = append(r.Estimates, grouped.Estimates(r.Index)...)
	if r.Check() != nil {
		return nil, record.Unfitf(record.NotIdentified,
			"the bids span too many orders of magnitude for their values to be computed; check them for errors")
	}
	return model.FromRecord(r)
}
