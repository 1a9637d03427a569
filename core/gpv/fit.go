package gpv

import (
	"context"
	"errors"
	"math"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/estimate"
	"github.com/auctiondb/auctiondb/core/internal/inversion"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/model"
)

// Fit estimates the value behind each bid, for each number of bidders. Misuse is
// an error. Data that cannot be fitted give a model whose status says why.
func Fit(ctx context.Context, sample auction.Sample, o Options) (*model.Model, error) {
	if err := o.check(sample); err != nil {
		return nil, err
	}
	e := &estimator{Estimator: inversion.Estimator{
		Method: inversion.Method(o.Method), Bandwidth: o.Bandwidth, PseudoDensity: o.Density == PseudoDensity,
		Participation: o.Participation, WinnersOnly: o.WinnersOnly, Uncertain: o.Rivals == Uncertain, Actual: o.Rivals == Actual,
	}}
	reserve := o.Reserve
	if reserve == nil && o.Participation > 0 && o.Participation < 1 {
		if len(sample.Numeric)+len(sample.Categorical) > 0 {
			return nil, errors.New("'participation' below 1 implies a reserve, which cannot be combined with covariates here; " +
				"use snp_fit, or divide the bids by their auction's reserve and give 'reserve', 1")
		}
		reserve = weakestBid(sample.Bids, o.Side)
		e.impliedReserve = reserve != nil
	}
	countsActual := e.Actual && reserve != nil && sample.Auctions != nil && sample.Weights == nil && !o.WinnersOnly
	return estimate.Run(ctx, estimate.Job{
		Kind: "gpv", Sample: sample, Options: o.Options, CRRA: o.CRRA, Estimator: e,
		Rules: prepare.Rules{
			Reserve:   reserve,
			Pooled:    e.Uncertain,
			Winners:   o.WinnersOnly,
			Potential: reserve != nil && !e.Actual,
			Turnout:   o.estimatesParticipation() || countsActual,
			Actual:    countsActual,
		},
	})
}

func weakestBid(bids []float64, side auction.Side) *float64 {
	weakest := math.Inf(1)
	for _, bid := range bids {
		if side.Sign()*bid < weakest {
			weakest = side.Sign() * bid
		}
	}
	if math.IsInf(weakest, 1) {
		return nil
	}
	return new(side.Sign() * weakest)
}

type estimator struct {
	inversion.Estimator
	impliedReserve bool
}

// Fit implements estimate.Estimator.
func (e *estimator) Fit(ctx context.Context, data *prepare.Grouped, r *record.Record) error {
	if e.impliedReserve {
		r.Warnf("'participation' was given without 'reserve', so the weakest bid, %.10g, is taken as the reserve", *r.Reserve)
	}
	return e.Estimator.Fit(ctx, data, r)
}
