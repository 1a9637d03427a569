package snp

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/estimate"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/internal/words"
	"github.com/auctiondb/auctiondb/core/model"
)

// Fit estimates one distribution of values for all numbers of bidders. Misuse is an
// error. Data that cannot be fitted give a model whose status says why.
func Fit(ctx context.Context, sample auction.Sample, o Options) (*model.Model, error) {
	return run(ctx, "snp", sample, &estimator{options: o}, o.Options)
}

func run(ctx context.Context, kind string, sample auction.Sample, e *estimator, shared auction.Options) (*model.Model, error) {
	if err := e.options.check(sample); err != nil {
		return nil, err
	}
	for i, reserve := range sample.Reserves {
		if !math.IsNaN(reserve) && !math.IsNaN(sample.Bids[min(i, len(sample.Bids)-1)]) {
			if e.reserve == nil {
				e.reserve = &reserve
			}
			e.ownReserves = e.ownReserves || reserve != *e.reserve
		}
	}
	reserved := sample.Reserves != nil
	return estimate.Run(ctx, estimate.Job{
		Kind: kind, Sample: sample, Options: shared, Estimator: e,
		Rules: prepare.Rules{OwnReserves: true, Potential: reserved, Turnout: reserved, Actual: reserved && e.options.ActualRivals},
	})
}

type estimator struct {
	options     Options
	draws       int      // of the validity test, or 0 for a plain fit
	reserve     *float64 // any one of the sample's
	ownReserves bool     // they differ

	// What the fit leaves for its draws.
	*setup
	coefficients []float64
	paths        []path // of every guess that fits
	rough        []path // one solution for each guess in contention
}

// The index is settled once a pass moves it by less than this many spreads of bids.
// What is then left is of the order of its square.
const fitSettled, drawSettled = 0.005, 0.1

// extraOrders are added to the chosen order in a bootstrap draw, so that its
// intervals allow for what the sieve leaves out.
const extraOrders = 2

// Fit implements estimate.Estimator.
func (e *estimator) Fit(ctx context.Context, data *prepare.Grouped, r *record.Record) (err error) {
	from := sample{data.Cells(), data.Turnout()}
	if e.setup, err = newSetup(&e.options, data, from.cells); err != nil {
		return err
	}
	if err := e.afford(from, e.draws > 0); err != nil {
		return err
	}
	e.coefficients = make([]float64, len(e.terms))
	if len(e.terms) > 0 {
		e.settle(ctx, from, e.coefficients, drawSettled, pilot(ctx))
	}
	var contenders []path
	p, best, settled := e.settle(ctx, from, e.coefficients, fitSettled, func(p *problem) *solution {
		e.paths = p.search(ctx, e.paths)
		contenders = p.judge(ctx, e.paths)
		return contenders[0].best(e.Options)
	})
	if err := ctx.Err(); err != nil {
		return err
	}
	if math.IsInf(best.score, 1) {
		return record.Unfitf(record.NotIdentified, "no sieve could be fitted to these bids; check them for errors, or use gpv_fit")
	}
	for _, c := range contenders {
		e.rough = append(e.rough, path{c[min(c.best(e.Options).order()+extraOrders, len(c)-1)]})
	}

	fitted := e.newFitted(best, from, e.coefficients)
	e.store(fitted, data, r)
	r.Message = fmt.Sprintf("a sieve of order %d on %s guess, for %s in a %v", best.order(),
		map[Guess]string{Exponential: "an exponential", Lognormal: "a lognormal", Uniform: "a uniform"}[best.shape.guess], words.Count(e.size, "bid"), e.Side)
	e.describe(best, r)
	e.warn(fitted, best.distance/p.noise(), settled, r)
	if e.draws == 0 {
		return nil
	}
	return e.test(ctx, data, p, r)
}

// Refit implements estimate.Estimator.
func (e *estimator) Refit(ctx context.Context, data *prepare.Grouped, r *record.Record) error {
	from, coefficients, starts := sample{data.Cells(), data.Turnout()}, slices.Clone(e.coefficients), slices.Clone(e.rough)
	_, best, _ := e.settle(ctx, from, coefficients, drawSettled, func(p *problem) *solution {
		for i, start := range starts {
			starts[i] = path{p.minimise(ctx, start[0].shape, start[0].X)}
		}
		return p.judge(ctx, starts)[0][0]
	})
	if math.IsInf(best.score, 1) || ctx.Err() != nil {
		return record.Unfitf(record.NotIdentified, "no sieve could be fitted")
	}
	e.store(e.newFitted(best, from, coefficients), data, r)
	return nil
}

func (e *estimator) describe(best *solution, r *record.Record) {
	g := best.shape.guessAt(best.X, 0)
	r.Tally("order", 0, float64(best.order()))
	r.Tally("criterion", 0, (best.score-best.Squares+best.distance)/e.size)
	r.Tally("guess_scale", 0, g.scale)
	if g.sigma == 0 {
		g.sigma = math.NaN()
	}
	r.Tally("guess_sigma", 0, g.sigma)
	for k, delta := range best.shape.deltas(best.X) {
		r.Tally("delta_"+strconv.Itoa(k+1), 0, delta)
	}
	r.Series = []string{"delta_"}
}

// misfitBound is the 5% point of the paper's bound on the normalised statistic.
const misfitBound = 4.26

func (e *estimator) warn(f *fitted, misfit float64, settled bool, r *record.Record) {
	best := f.solution
	if !best.Converged || !settled {
		r.Warnf("the fit did not converge, so its numbers may be far from the best; try another 'guess' or a lower 'order'")
	}
	if e.Order == nil && best.order() == e.highest() && best.order() > 0 {
		r.Warnf("the chosen order is the highest allowed, %d; raise 'max_order' to see whether a higher one fits better", best.order())
	}
	for k, delta := range best.shape.deltas(best.X) {
		if math.Abs(delta) > 0.95*e.limit(k+1) {
			r.Warnf("delta_%d is at its bound; raise 'bound', or try another 'guess'", k+1)
			break
		}
	}
	if misfit > misfitBound && e.draws == 0 {
		r.Warnf("the model's bids are far from the real ones (bound_statistic %.3g, where %g is already rare): values may differ "+
			"with n, covariates may be missing, or this is not a first-price equilibrium; see snp_test, and gpv_fit", misfit, misfitBound)
	}
	if outside := f.outside(); outside >= 0.5 {
		r.Warnf("the model makes no bid as extreme as %s (%s), which get no value",
			words.Count(outside, "real one"), words.Percent(outside/e.size))
	}
	if f.truncated() {
		r.Warnf("n always equals the count of bids, so the distribution is that of the values that pass the laxest reserve; " +
			"for that of all, give the potential count as n")
	}
}
