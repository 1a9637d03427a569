package gpv

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/estimate"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/internal/words"
	"github.com/auctiondb/auctiondb/core/model"
)

// Fit estimates the value behind each bid, for each number of bidders. Misuse is
// an error. Data that cannot be fitted give a model whose status says why.
func Fit(ctx context.Context, sample auction.Sample, o Options) (*model.Model, error) {
	if err := o.check(sample); err != nil {
		return nil, err
	}
	e := &estimator{Options: o}
	if o.Reserve == nil && o.Participation > 0 && o.Participation < 1 {
		if len(sample.Numeric)+len(sample.Categorical) > 0 {
			return nil, errors.New("'participation' below 1 implies a reserve, which cannot be combined with covariates here; " +
				"use snp_fit, or divide the bids by their auction's reserve and give 'reserve', 1")
		}
		e.Reserve, e.impliedReserve = weakestBid(sample.Bids, o.Side), true
	}
	e.countsActual = o.Rivals == Actual && e.Reserve != nil && sample.Auctions != nil && sample.Weights == nil && !o.WinnersOnly
	return estimate.Run(ctx, estimate.Job{
		Kind: "gpv", Sample: sample, Options: o.Options, CRRA: o.CRRA, Estimator: e,
		Rules: prepare.Rules{
			Reserve:   e.Reserve,
			Pooled:    o.Rivals == Uncertain,
			Winners:   o.WinnersOnly,
			Potential: e.Reserve != nil && o.Rivals != Actual,
			Turnout:   o.estimatesParticipation() || e.countsActual,
			Actual:    e.countsActual,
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
	Options
	impliedReserve bool
	countsActual   bool
	tuning         map[int]tuning // by count, from the fit, for its draws
}

// Fit implements estimate.Estimator.
func (e *estimator) Fit(ctx context.Context, data *prepare.Grouped, r *record.Record) error {
	groups, err := e.layOut(data, r)
	if err != nil {
		return err
	}
	e.tune(ctx, groups)
	if err := ctx.Err(); err != nil {
		return err
	}
	var size float64
	var thin, falling []int
	var gap float64
	for _, g := range groups {
		own := e.tuning[g.N]
		population, pooled := e.population(g, e.curves(g, own))
		r.Populations = append(r.Populations, population)
		size += g.Size()
		if len(groups) > 1 && (g.Size() < fewBids || g.Span() == 0) {
			thin = append(thin, g.N)
		}
		if own.method == Spline && g.Size() >= fewBids && pooled > maxPooled {
			falling = append(falling, g.N)
		}
		gap = max(gap, g.gapAtReserve())
	}
	r.Message = fmt.Sprintf("%ss behind %s in a %v, by the %s method", e.noun(), words.Count(size, "bid"), e.Side,
		[]string{"spline", "kernel", "isotonic"}[e.Method])
	if e.warn(r, thin, falling); gap > 0 {
		r.Warnf("the weakest bids are %.6g away from the reserve, but start at one that keeps bidders out; if they stay out "+
			"for another reason, such as an entry cost, then counterfactuals and the CDF are wrong", gap)
	}
	return nil
}

// Refit implements estimate.Estimator.
func (e *estimator) Refit(_ context.Context, data *prepare.Grouped, r *record.Record) error {
	groups, err := e.layOut(data, r)
	if err != nil {
		return err
	}
	for _, g := range groups {
		own := e.tuning[g.N].forDraw(g)
		if own.spline.Prior == nil && g.Span() == 0 {
			return record.Unfitf(record.NotIdentified, "the bids do not vary")
		}
		population, _ := e.population(g, e.curves(g, own))
		r.Populations = append(r.Populations, population)
	}
	return nil
}

func (e *estimator) noun() string {
	if e.Side == auction.Procurement {
		return "cost"
	}
	return "value"
}

const (
	fewBids   = 30   // in one count, earn a warning
	maxPooled = 0.10 // the share of ranks that may be out of order without one
)

func (e *estimator) warn(r *record.Record, thin, falling []int) {
	if thin != nil {
		r.Warnf("n = %s: under %d bids, or only one price; the shading there is mostly borrowed from neighbouring counts",
			words.Ints(thin), fewBids)
	}
	if falling != nil {
		where := ""
		if falling[0] > 0 {
			where = " for n = " + words.Ints(falling)
		}
		r.Warnf("%ss would fall as bids rise over more than a tenth of the bids%s, which no equilibrium allows; "+
			"they were levelled, but the model may not fit", e.noun(), where)
	}
	if e.impliedReserve {
		r.Warnf("'participation' was given without 'reserve', so the weakest bid, %.10g, is taken as the reserve", *e.Reserve)
	}
	if first := r.Populations[0]; first.Actual && first.Excluded == 0 && e.Participation == 0 {
		r.Warnf("the distribution is that of the %ss that pass the reserve; for that of all, add 'participation', "+
			"or give the potential count as n, with 'auction'", e.noun())
	}
	var unseen, size float64
	for _, p := range r.Populations {
		if size += p.Size; !p.Binding {
			unseen += p.Size * p.Start
		}
	}
	if unseen > 0 {
		r.Warnf("winning bids do not show the weakest %s of bidders; their %ss are NULL, and means extrapolate over them",
			words.Percent(unseen/size), e.noun())
	}
}
