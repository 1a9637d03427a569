package snp

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/bootstrap"
	"github.com/auctiondb/auctiondb/core/internal/curve"
	"github.com/auctiondb/auctiondb/core/internal/equilibrium"
	"github.com/auctiondb/auctiondb/core/internal/estimate"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/internal/smooth"
	"github.com/auctiondb/auctiondb/core/model"
)

// Test asks whether a first-price equilibrium explains the bids. Its model is that
// of Fit, with the summary rows "statistic" (N Q), "p_value" and "bound_statistic".
// Options.Boot, 499 if 0, is the number of samples that it simulates from the fit.
func Test(ctx context.Context, sample auction.Sample, o Options) (*model.Model, error) {
	draws, err := estimate.TestDraws(o.Boot)
	switch {
	case err != nil:
		return nil, err
	case sample.Weights != nil || len(o.At) > 0 || o.Trim > 0:
		return nil, errors.New("the test simulates the sample row by row, and cannot honour 'weight', 'at.NAME' or 'trim'; leave them out")
	}
	shared := o.Options
	shared.Boot = 0
	return run(ctx, "snp_test", sample, &estimator{options: o, draws: draws}, shared)
}

// test is a parametric bootstrap. Each sample goes through the whole search again,
// since choosing a guess and an order lowers the distance as much as fitting does.
func (e *estimator) test(ctx context.Context, f *fitted, p *problem, r *record.Record) error {
	strategies := map[int][]*equilibrium.Strategy{}
	for _, cells := range [][]prepare.Cell{f.cells, f.turnout} {
		for i := range cells {
			// Bidders who know the actual count may find it to be any up to the potential one.
			for n := cells[i].N; n >= 2 && strategies[n] == nil && (f.actual || n == cells[i].N); n-- {
				f.strategies(n, strategies)
			}
		}
	}
	// Simulated samples are more like each other than like a real one that the model
	// misfits, so one more of them gives the others their starting points.
	var starts []path
	if !e.NoRefit {
		random := rand.New(rand.NewPCG(uint64(e.seed()), 0))
		starts = e.newProblem(ctx, f.simulate(random, strategies), f.coefficients, random.Int64()).search(ctx, e.paths)
		for _, start := range starts {
			start.ruleOutLowOrders(e.Options)
		}
	}
	observed, atLeast := f.solution.distance, 0.0
	err := bootstrap.Run(ctx, e.draws, e.seed(), e.Progress, func(_ int, random *rand.Rand) float64 {
		own := e.newProblem(ctx, f.simulate(random, strategies), f.coefficients, random.Int64())
		if e.NoRefit {
			return own.distanceAt(f.solution)
		}
		return own.search(ctx, starts)[0].best(e.Options).distance
	}, func(distance float64) {
		if !(distance < observed) {
			atLeast++
		}
	})
	tally(r, "statistic", observed)
	tally(r, "p_value", (1+atLeast)/float64(1+e.draws))
	tally(r, "bound_statistic", observed/p.noise())
	r.Message = "the null hypothesis is that the bids are a first-price equilibrium of symmetric, risk-neutral bidders " +
		"whose independent private values do not depend on n"
	if r.Index != nil {
		r.Message += ", and follow the index of the covariates"
	}
	return err
}

// distanceAt is N Q for a solution of another problem.
func (p *problem) distanceAt(s *solution) float64 {
	x := append([]float64(nil), s.X...)
	clear(s.shape.changes(x))
	return (&objective{problem: p, shape: s.shape}).Squares(x) - (s.Squares - s.distance)
}

// simulate draws a sample like the fitted one: the same auctions, with new bids.
func (f *fitted) simulate(random *rand.Rand, strategies map[int][]*equilibrium.Strategy) (drawn sample) {
	bid := func(c prepare.Cell, bids int) {
		reserve, own := f.reserveOf(&c), strategies[c.N]
		scale, shift := f.adjuster(&c, f.coefficients)
		c.Bids, c.Weight = smooth.Empirical{X: make([]float64, bids)}, float64(bids)
		for i := range c.Bids.X {
			rank := random.Float64()
			bid := f.at(reserve, func(node int) float64 { return curve.Locate(own[node].Ranks, rank).In(own[node].Bids) })
			c.Bids.X[i] = (bid - shift) / scale
		}
		drawn.cells = append(drawn.cells, c)
	}
	for i := 0; len(f.turnout) == 0 && i < len(f.cells); i++ {
		bid(f.cells[i], len(f.cells[i].Bids.X))
	}
	for _, c := range f.turnout {
		// The first to bid, given that one does; then each of the others.
		p := f.participation(f.reserveOf(&c))
		first := min(int(math.Log1p(-random.Float64()*equilibrium.AnyBid(c.N, p))/math.Log1p(-p)), c.N-1)
		c.Turnout = 1
		for range c.N - 1 - first {
			if random.Float64() < p {
				c.Turnout++
			}
		}
		if drawn.turnout = append(drawn.turnout, c); f.actual {
			c.N = c.Turnout
		}
		if c.N > 1 {
			bid(c, c.Turnout)
		}
	}
	return drawn
}
