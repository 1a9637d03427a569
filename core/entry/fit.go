package entry

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/estimate"
	"github.com/auctiondb/auctiondb/core/internal/inversion"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/internal/smooth"
	"github.com/auctiondb/auctiondb/core/internal/words"
	"github.com/auctiondb/auctiondb/core/model"
)

// Fit estimates the chance of entry and the values of risk-neutral bidders, for each
// number of potential ones. A count of 0 is estimated as the most rows in any auction.
// Its summary has "entry_probability", "participation", "cdf_at_reserve", "potential"
// and "entry_cost", and its counterfactuals solve for entry again.
func Fit(ctx context.Context, sample auction.Sample, o Options) (*model.Model, error) {
	switch {
	case !(o.Cost >= 0 && o.Cost <= auction.MaxAmount):
		return nil, fmt.Errorf("'entry_cost' is %g; give a positive amount, in units of the bid", o.Cost)
	case o.Cost == 0 && o.Reserve != nil:
		return nil, errors.New("'entry_cost' is missing, and only it tells those who never entered from those whom the reserve kept out; " +
			"add 'entry_cost', <an amount>, or use gpv_fit if entry is free")
	case sample.Auctions == nil && len(sample.Bids) > 0:
		return nil, errors.New("the fit must know how many bidders stayed out; add 'auction', <your id column>")
	case sample.Weights != nil || len(o.At) > 0 || o.Trim > 0:
		return nil, errors.New("the fit counts each auction's bids and integrates up to the strongest, " +
			"so it cannot honour 'weight', 'at.NAME' or 'trim'; leave them out")
	}
	if err := inversion.Method(o.Method).Check(inversion.Kernel, o.Bandwidth); err != nil {
		return nil, err
	}
	e := &estimator{cost: o.Cost, values: inversion.Estimator{
		Method: inversion.Method(o.Method), Bandwidth: o.Bandwidth, PseudoDensity: o.PseudoDensity, Entry: true,
	}}
	sample.Counts, e.guessed = fillCounts(sample)
	return estimate.Run(ctx, estimate.Job{
		Kind: "entry", Sample: sample, Options: o.Options, Estimator: e,
		Rules: prepare.Rules{Reserve: o.Reserve, Potential: true, Turnout: true, MaxCounts: maxCounts},
	})
}

// maxCounts bounds the different n, since every reserve that is tried solves for entry at each.
const maxCounts = 200

type estimator struct {
	cost    float64
	guessed int // the count of rows that had none
	values  inversion.Estimator
}

// Fit implements estimate.Estimator.
func (e *estimator) Fit(ctx context.Context, data *prepare.Grouped, r *record.Record) error {
	data, isolated := withoutIsolated(data, r)
	if isolated > 0 {
		r.Warnf("set aside %s beyond the pile of weak bids that marks where entrants start, which get no value; "+
			"add 'reserve' if you know it", words.Count(isolated, "bid"))
	}
	if err := e.values.Fit(ctx, data, r); err != nil {
		return err
	}
	counts, err := e.solve(data, r)
	if err != nil {
		return err
	}
	r.Message += ", with costly entry"
	e.warn(counts, r)
	e.warnOfGuess(data, r)
	warnOfTurnout(data, counts, r)
	return nil
}

// Refit implements estimate.Estimator.
func (e *estimator) Refit(ctx context.Context, data *prepare.Grouped, r *record.Record) error {
	data, _ = withoutIsolated(data, r)
	if err := e.values.Refit(ctx, data, r); err != nil {
		return err
	}
	_, err := e.solve(data, r)
	return err
}

// withoutIsolated matters where the weakest bid acts as the reserve. Bids crowd at a
// reserve, so the first hundredth spans a twenty-fourth of the next four. Any that lie
// six times as far out are not at it.
func withoutIsolated(data *prepare.Grouped, r *record.Record) (kept *prepare.Grouped, isolated float64) {
	if r.Reserve != nil {
		return data, 0
	}
	kept = new(*data)
	kept.Groups = slices.Clone(data.Groups)
	for j, g := range data.Groups {
		rank := min(max(0.01, 2/g.Size()), 0.1)
		first := sort.SearchFloat64s(g.X, g.Quantile(rank)-(g.Quantile(5*rank)-g.Quantile(rank))/4)
		if g.Size() >= prepare.MinBids {
			kept.Groups[j].Empirical, isolated = g.Slice(first, len(g.X)), isolated+g.Weight(0, first)
		}
	}
	return kept, isolated
}

// count is what one number of potential bidders implies.
type count struct {
	n                    int
	participation, entry float64
	profit, topProfit    float64 // of a potential bidder before the cost; topProfit is the part from the strongest bids
}

// solve finds each count's chance of entry e. An entrant expects no profit, so e C is
// what a potential bidder expects from the auction. It is kept within [p, 1], and a
// share 1 - p/e of values then lies beyond the reserve.
func (e *estimator) solve(data *prepare.Grouped, r *record.Record) (counts []count, err error) {
	var auctions, potential, entrants, bidders, profits float64
	for j, group := range data.Groups {
		p := &r.Populations[j]
		c := count{n: group.N, participation: p.Participation, entry: p.Participation}
		start := group.X[0]
		if r.Reserve != nil {
			start = r.Side.Sign() * *r.Reserve
		}
		if c.profit, c.topProfit = profit(group.Empirical, start, c.n, c.participation); e.cost > 0 {
			c.entry = min(max(c.profit/e.cost, c.participation), 1)
		}
		p.Excluded = 1 - c.participation/c.entry
		e.describe(r, c.n, float64(c.n), c.entry, c.participation, c.profit)
		size := p.Auctions * float64(c.n)
		auctions, potential, profits = auctions+p.Auctions, potential+size, profits+size*c.profit
		counts, entrants, bidders = append(counts, c), entrants+size*c.entry, bidders+size*c.participation
	}
	if e.cost == 0 && bidders == potential {
		return nil, record.Unfitf(record.NotIdentified, "every potential bidder bid, so the data show no entry cost; "+
			"n must count those who stayed out too, and if nobody did, use gpv_fit")
	}
	r.EntryCost = e.describe(r, 0, potential/auctions, entrants/potential, bidders/potential, profits/potential)
	return counts, nil
}

// describe adds summary rows, and returns the entry cost.
func (e *estimator) describe(r *record.Record, n int, potential, entry, participation, profit float64) float64 {
	r.Estimate("entry_probability", n, entry)
	if r.Side == auction.Procurement { // costs below a ceiling are those that pass it
		r.Estimate("cdf_at_reserve", n, participation/entry)
	} else {
		r.Estimate("cdf_at_reserve", n, 1-participation/entry)
	}
	r.Tally("potential", n, potential)
	if e.cost > 0 {
		r.Tally("entry_cost", n, e.cost)
		return e.cost
	}
	r.Estimate("entry_cost", n, profit/entry)
	return profit / entry
}

// topShare is the share of bids, and at least topBids, that count as the strongest.
const topShare, topBids = 0.005, 2

// profit returns ∫ (p G(b) + 1 - p)^n db / (n-1), from start to the strongest bid, and
// the part of it among the strongest bids. G is the share of bids up to b.
func profit(bids smooth.Empirical, start float64, n int, p float64) (all, top float64) {
	size, previous := bids.Size(), start
	for i, bid := range bids.X {
		below := bids.Weight(0, i)
		step := (bid - previous) * math.Pow(1-p+p*below/size, float64(n)) / float64(n-1)
		if all, previous = all+step, bid; size-below <= max(topShare*size, topBids) {
			top += step
		}
	}
	return all, top
}

func (e *estimator) warn(counts []count, r *record.Record) {
	var full, least, tails []int
	for _, c := range counts {
		switch {
		case e.cost == 0:
		case c.profit >= e.cost:
			full = append(full, c.n)
		case c.profit <= e.cost*c.participation:
			least = append(least, c.n)
		}
		if c.topProfit > c.profit/10 {
			tails = append(tails, c.n)
		}
	}
	if full != nil {
		r.Warnf("n = %s: entry_probability is held at 1, since entrants earn more than 'entry_cost'; "+
			"if some potential bidders do not enter, the cost is higher", words.Ints(full))
	}
	if least != nil {
		r.Warnf("n = %s: entry_probability is held at the share who bid, since entrants earn less than 'entry_cost'; "+
			"the cost is lower, or the reserve keeps nobody out", words.Ints(least))
	}
	if tails != nil {
		r.Warnf("n = %s: over a tenth of the bidders' profit rests on the few strongest bids, and so does the estimate of entry; "+
			"a wrong bid or noise in the covariates' effects raises it", words.Ints(tails))
	}
}
