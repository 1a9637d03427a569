package belief

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/contrast"
	"github.com/auctiondb/auctiondb/core/internal/curve"
	"github.com/auctiondb/auctiondb/core/internal/equilibrium"
	"github.com/auctiondb/auctiondb/core/internal/estimate"
	"github.com/auctiondb/auctiondb/core/internal/leastsq"
	"github.com/auctiondb/auctiondb/core/internal/parallel"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/internal/words"
	"github.com/auctiondb/auctiondb/core/model"
)

// FitShock estimates values that are a private part times a shock, which all bidders of an
// auction see and the data do not. Beliefs are correct. Its model's curves are for a shock
// of 1, its Value is a posterior mean, and its summary has "shock_sd" and "shock_share".
func FitShock(ctx context.Context, sample auction.Sample, o ShockOptions) (*model.Model, error) {
	e := &sieveEstimator{options: TestOptions{ShockOptions: o, Method: Sieve}}
	if err := e.options.check(sample); err != nil {
		return nil, err
	}
	return runSieve(ctx, "hetero", sample, e)
}

func runSieve(ctx context.Context, kind string, sample auction.Sample, e *sieveEstimator) (*model.Model, error) {
	return estimate.Run(ctx, estimate.Job{
		Kind: kind, Sample: sample, Options: e.options.Options, CRRA: e.options.CRRA, Rules: prepare.Rules{Together: true, Shock: true}, Estimator: e,
	})
}

type sieveEstimator struct {
	options TestOptions
	biased  bool // whether the belief is free

	sieve  *sieve
	best   leastsq.Result
	misfit float64 // of the first fit
}

const (
	maxShockCounts = 60
	tolerance      = 1e-3 // in the sieve's squares, where noise is about 1
)

// search fits the sample from a bounded and from a long-tailed start, and fits the better
// again with weights.
func (e *sieveEstimator) search(ctx context.Context, data *prepare.Grouped, r *record.Record) error {
	contrast.WarnOfRounding(data.Groups, r)
	auctions := data.Auctions()
	l, err := newLattice(data, auctions, r.Side.Sign(), e.options.kappa())
	if err != nil {
		return err
	}
	order := cmp.Or(e.options.Order, 4)
	s := &sieve{lattice: l, theta: 1 - e.options.CRRA, order: order, bends: min(order, 3), counts: l.measure(ctx, auctions), loose: 1}
	if e.biased {
		s.beliefs = order
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	if len(s.counts) > maxShockCounts {
		return record.Unfitf(record.NotIdentified, "each n has a shock of its own, and the sieve takes at most %d, not %d; fit a range of n at a time",
			maxShockCounts, len(s.counts))
	}
	results := make([]leastsq.Result, 2)
	parallel.For(len(results), func(_, i int) {
		start, _ := s.prior()
		start[1], start[2] = -0.6*float64(i), -0.9*float64(i)
		for c, m := range s.counts { // the lowest frequency's phase is about the centre
			s.shockOf(start, c)[0] = cmplx.Phase(m.mean.joint(1)[0]) / l.sumStep / s.unit()
		}
		results[i] = leastsq.Minimise(ctx, s, start, tolerance)
	})
	e.sieve, e.best = s, results[0]
	if !(results[0].Squares <= results[1].Squares) {
		e.best = results[1]
	}
	if math.IsNaN(e.best.Squares) {
		return record.Unfitf(record.NotIdentified, "no sieve could be fitted to these bids; check them for errors")
	}
	// Each count adds less than 1 by chance.
	e.misfit = e.best.Squares / float64(len(s.counts))
	s.weigh(ctx, e.best.X)
	if e.best = leastsq.Minimise(ctx, s, e.best.X, tolerance); !e.best.Converged {
		r.Warnf("the fit did not converge, so its numbers may be far from the best; try a lower 'order'")
	}
	return ctx.Err()
}

// Fit implements estimate.Estimator.
func (e *sieveEstimator) Fit(ctx context.Context, data *prepare.Grouped, r *record.Record) error {
	if e.biased {
		if err := contrast.Comparable(data, r); err != nil {
			return err
		}
	}
	if err := e.search(ctx, data, r); err != nil {
		return err
	}
	size := e.sieve.store(e.best.X, data, r)
	r.Message = fmt.Sprintf("%ss behind %s in a %v, as a private part times a shock for each auction", r.Noun(), words.Count(size, "bid"), r.Side)
	if e.biased {
		r.Message += ", with a belief about the private part that is proportional to the truth at its weak end"
		r.Tally("crra", 0, r.CRRA)
	}
	if e.misfit > 1+3/math.Sqrt(float64(len(e.sieve.counts))) {
		r.Warnf("the model's bids are far from the real ones (%.3g times what chance gives): the private part may differ with n, "+
			"or the shock may do more than scale it", e.misfit)
	}
	return nil
}

// Refit implements estimate.Estimator.
func (e *sieveEstimator) Refit(ctx context.Context, data *prepare.Grouped, r *record.Record) error {
	s := *e.sieve
	s.counts, s.loose = s.measure(ctx, data.Auctions()), 1.5
	start := slices.Clone(e.best.X[:s.privateSize()])
	for _, m := range s.counts {
		c := slices.Index(e.sieve.ns(), m.n)
		if c < 0 { // its pairs were trimmed from the sample
			return record.Unfitf(record.TooFewBids, "the draw has another count")
		}
		start, m.weights = append(start, e.sieve.shockOf(e.best.X, c)...), e.sieve.counts[c].weights
	}
	if x := leastsq.Minimise(ctx, &s, start, tolerance).X; ctx.Err() == nil {
		s.store(x, data, r)
	}
	return ctx.Err()
}

// withinData ends the tails of values where every count's bids pass its most extreme real one.
// The moments say how much lies far out, but not how far.
func withinData(strategies []*equilibrium.Strategy, data *prepare.Grouped, money float64) []*equilibrium.Strategy {
	low, high := math.Inf(1), math.Inf(-1)
	for j, s := range strategies {
		bids := data.Groups[j].X
		low = min(low, curve.Locate(s.Bids, bids[0]/money).In(s.Values))
		high = max(high, curve.Locate(s.Bids, bids[len(bids)-1]/money).In(s.Values))
	}
	values := slices.Clone(strategies[0].Values)
	for k, rank := range sieveRanks { // only tails, as a small sample's shocks may all lie to one side
		if rank < 0.01 {
			values[k] = max(values[k], min(low, curve.Locate(sieveRanks, 0.01).In(strategies[0].Values)))
		} else if rank > 0.99 {
			values[k] = min(values[k], max(high, curve.Locate(sieveRanks, 0.99).In(strategies[0].Values)))
		}
	}
	for j, s := range strategies {
		strategies[j] = equilibrium.Solve(s.Rivalry, sieveRanks, values)
	}
	return strategies
}

// store writes the curves at the shock whose mean logarithm over bids is 0, and returns the
// number of bids. A count with no pair of bids takes the shock of the nearest.
func (s *sieve) store(x []float64, data *prepare.Grouped, r *record.Record) (size float64) {
	var counts []int
	for _, g := range data.Groups {
		counts = append(counts, g.N)
	}
	strategies, fitted := s.strategies(x, counts), s.strategies(x, s.ns())
	shocks, mean := make([][]float64, len(counts)), 0.0
	for j, g := range data.Groups {
		c, _ := slices.BinarySearch(s.ns(), g.N)
		c = min(c, len(s.counts)-1)
		shocks[j] = s.logShocks(s.shockOf(x, c))
		floats.AddConst(s.centre-s.medianLog(fitted[c]), shocks[j])
		size += g.Size()
		mean += g.Size() / size * (floats.Dot(shocks[j], record.ShockWeights) - mean)
	}
	_, slope := s.values(x)
	money := math.Exp(mean)
	strategies = withinData(strategies, data, money)
	for j, g := range data.Groups {
		floats.AddConst(-mean, shocks[j])
		strategy := strategies[j]
		p := record.Population{
			Counts: strategy.Rivalry.Counts, Participation: 1, Size: g.Size(), Auctions: g.Size() / float64(g.N), Reach: reach,
			Shock: &record.Shock{Logs: shocks[j], Lowest: g.X[0], Highest: g.X[len(g.X)-1]},
		}
		bidSlopes := curve.Slopes(sieveRanks, strategy.Bids)
		for k := 0; k < len(sieveRanks); k += 2 {
			u := min(max((1-s.sign)/2+s.sign*sieveRanks[k], sieveRanks[1]/2), 1-sieveRanks[1]/2)
			valueSlope := slope * s.slopeAt(x, u)
			p.Values, p.Bids = append(p.Values, money*strategy.Values[k]), append(p.Bids, money*strategy.Bids[k])
			p.ValueDensity, p.BidDensity = append(p.ValueDensity, 1/(money*valueSlope)), append(p.BidDensity, 1/(money*max(bidSlopes[k], 1e-9*valueSlope)))
		}
		r.Populations = append(r.Populations, p)
	}
	if r.Estimate("participation", 0, 1); s.beliefs > 0 {
		r.Belief = &record.Belief{}
		for _, rank := range record.BeliefRanks {
			r.Belief.Slopes = append(r.Belief.Slopes, s.beliefSlope(x, rank))
		}
	}
	return size
}
