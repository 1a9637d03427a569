package asym

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/curve"
	"github.com/auctiondb/auctiondb/core/internal/equilibrium"
	"github.com/auctiondb/auctiondb/core/internal/estimate"
	"github.com/auctiondb/auctiondb/core/internal/inversion"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/internal/smooth"
	"github.com/auctiondb/auctiondb/core/internal/words"
	"github.com/auctiondb/auctiondb/core/model"
)

// Method is a way to tell anonymous bids apart.
type Method int

const (
	// Likelihood uses every known identity, and is the more accurate.
	Likelihood Method = iota
	// Roots is the paper's: at each bid, the types' CDFs are the roots of a polynomial.
	Roots
)

// Options configure Fit. The zero value is the best default for a first-price sale.
type Options struct {
	auction.Options
	Method Method
	// Types, if not nil, gives each bid's type of bidder. A missing one is anonymous.
	Types *auction.Categorical
	// Lineups, if not nil, gives each row the types of all bidders of its auction, strongest first,
	// as "strong,weak,weak". Without one, an auction's Types must all be known; or, if Types is nil,
	// each bidder is a type of her own, from "1" up.
	Lineups *auction.Categorical
	// SecondPrice says that the winner pays the second bid, so that bids are values.
	SecondPrice bool
	// CRRA is the coefficient of relative risk aversion, from 0 to below 1.
	CRRA float64
}

// Fit estimates the bids and values of each type in each lineup. Model.Posterior says who placed
// each bid of one auction. In a first-price auction the model has no counterfactual reserves.
func Fit(ctx context.Context, sample auction.Sample, o Options) (*model.Model, error) {
	if err := equilibrium.CheckCRRA(o.CRRA); err != nil {
		return nil, err
	}
	switch {
	case o.Method != Likelihood && o.Method != Roots:
		return nil, errors.New("'method' is out of range")
	case o.CRRA > 0 && o.SecondPrice:
		return nil, errors.New("risk aversion does not change second-price bids; leave 'crra' out")
	}
	if err := checkTogether(sample, o.Options); err != nil {
		return nil, err
	}
	e := &estimator{Options: o, fits: map[int]*lineupFit{}}
	marks, err := e.roster.read(ctx, sample, o.Types, o.Lineups)
	if err != nil {
		return nil, err
	}
	return estimate.Run(ctx, estimate.Job{
		Kind: "asym", Sample: sample, Options: o.Options, CRRA: o.CRRA, Estimator: e,
		Rules: prepare.Rules{Together: true, Marks: marks, MarkEffects: true, MarkName: "lineup"},
	})
}

func checkTogether(sample auction.Sample, o auction.Options) error {
	switch {
	case sample.Auctions == nil && len(sample.Bids) > 0:
		return errors.New("types show in the bids of one auction together; add 'auction', <your id column>")
	case sample.Weights != nil || o.Trim > 0:
		return errors.New("the bids of each auction are read together, which 'weight' and 'trim' would upset; leave them out")
	}
	return nil
}

type estimator struct {
	Options
	roster roster
	fits   map[int]*lineupFit // by lineup
}

// lineupFit is what a lineup's fit leaves for its draws.
type lineupFit struct {
	densities []float64
	values    []inversion.Estimator // by type
}

// Fit implements estimate.Estimator.
func (e *estimator) Fit(ctx context.Context, data *prepare.Grouped, r *record.Record) error {
	if err := e.Refit(ctx, data, r); err != nil {
		return err
	}
	r.TallyTypes()
	r.Message = fmt.Sprintf("%ss of asymmetric bidders in a %s-price %v, for %s, by the %s method", r.Noun(),
		map[bool]string{false: "first", true: "second"}[e.SecondPrice], r.Side, words.Count(float64(len(e.fits)), "lineup"), []string{"likelihood", "roots"}[e.Method])
	return nil
}

// Refit implements estimate.Estimator.
func (e *estimator) Refit(ctx context.Context, data *prepare.Grouped, r *record.Record) error {
	r.SecondPrice = e.SecondPrice
	var left, lineups float64
	fields, populations := e.roster.fields(data), 0
	for _, f := range fields {
		if f != nil && !r.Draw && f.enough() {
			populations += len(f.types)
		}
	}
	if err := estimate.CheckPopulations(populations); err != nil {
		return err
	}
	for place, f := range fields {
		if f == nil {
			continue
		}
		if r.Draw && e.fits[place] == nil || !r.Draw && !f.enough() {
			left, lineups = left+f.size, lineups+1
			continue
		}
		if !r.Draw {
			e.fits[place] = &lineupFit{values: make([]inversion.Estimator, len(f.types))}
		}
		if err := e.fitLineup(ctx, f, e.fits[place], data, r); err != nil {
			return err
		}
	}
	if r.Populations == nil {
		return record.Unfitf(record.TooFewBids, "each lineup is fitted apart, and none has %d bids of each type; merge types, or pool more auctions", prepare.MinBids)
	}
	if left > 0 {
		r.Warnf("left out %s in %s with under %d bids of some type; each lineup is fitted apart",
			words.Count(left, "bid"), words.Count(lineups, "lineup"), prepare.MinBids)
	}
	return nil
}

func (e *estimator) fitLineup(ctx context.Context, f *field, fit *lineupFit, data *prepare.Grouped, r *record.Record) error {
	switch {
	case !f.anonymous():
	case e.Method == Roots:
		f.weigh(f.roots(ctx))
	case r.Draw:
		f.expect(ctx, f.maximise(ctx, fit.densities, r))
	default:
		fit.densities = f.search(ctx, r)
		f.expect(ctx, fit.densities)
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	n, first := len(f.names), len(r.Populations)
	laws := make([]inversion.Curves, len(f.types))
	for t, name := range f.types {
		bids := smooth.Weighted(f.bidsOf(t))
		if len(bids.X) == 0 || bids.Span() == 0 {
			return record.Unfitf(record.NotIdentified, "the bids of type '%s' do not vary in the lineup '%s'", name, f.key)
		}
		// A lone group borrows from none, and these values are replaced.
		populations, _, err := fit.values[t].Apart(ctx, data, []prepare.Group{{N: n, Empirical: bids}}, r)
		if err != nil {
			return err
		}
		p := populations[0]
		p.Counts, p.Type, p.Lineup, p.Auctions = []equilibrium.Count{{N: n, Share: 1}}, name, f.names, f.weight
		r.Populations, laws[t] = append(r.Populations, p), inversion.CurvesOf(&p)
	}
	for own := range f.types {
		p := &r.Populations[first+own]
		if e.SecondPrice {
			p.Values, p.ValueDensity = slices.Clone(p.Bids), slices.Clone(p.BidDensity)
			continue
		}
		e.respond(p, f, own, laws, r)
	}
	return nil
}

// respond sets a type's values to b + θ / Σ g/G, over her rivals. Where no rival bids, no value
// explains a bid, and she keeps the markup that she has where they end.
func (e *estimator) respond(p *record.Population, f *field, own int, laws []inversion.Curves, r *record.Record) {
	const rivalsEnd, tooMany = 0.995, 0.05
	rivals, top := slices.Clone(f.bidders), math.Inf(-1)
	rivals[own]--
	for t, law := range laws {
		if rivals[t] > 0 {
			top = max(top, curve.Locate(law.Ranks, rivalsEnd).In(law.Bids))
		}
	}
	falling := inversion.Respond(p, func(bid float64) float64 {
		var hazard float64
		for t, law := range laws {
			_, slope := law.Hazard(min(bid, top))
			hazard += float64(rivals[t]) * slope
		}
		return (1 - e.CRRA) / hazard
	})
	if beyond := 1 - curve.Locate(laws[own].Bids, top).In(laws[own].Ranks); beyond > tooMany+5/p.Size {
		r.Warnf("in the lineup '%s', %s of the bids of '%s' outbid every rival's by more than they need to, which no first-price equilibrium does; "+
			"their %ss and the means mean little, so check 'format'", f.key, words.Percent(beyond), p.Type, r.Noun())
	} else if falling {
		inversion.Doubts{Falling: []int{0}}.Warn(r, fmt.Sprintf("type '%s' in the lineup '%s': ", p.Type, f.key))
	}
}
