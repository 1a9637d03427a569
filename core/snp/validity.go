package snp

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/bootstrap"
	"github.com/auctiondb/auctiondb/core/internal/curve"
	"github.com/auctiondb/auctiondb/core/internal/equilibrium"
	"github.com/auctiondb/auctiondb/core/internal/estimate"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/internal/regress"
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
// The statistic is that of the closest guess, so that it rejects the model and not
// one family.
func (e *estimator) test(ctx context.Context, data *prepare.Grouped, p *problem, r *record.Record) error {
	nearest, from := closest(e.paths, e.Options), p.from
	regressed := !e.reserved && data.Index != nil && len(data.Index.Factors) > 0
	if regressed {
		from.cells = data.FineCells()
	}
	coefficients := slices.Clone(p.coefficients)
	floats.Add(coefficients, nearest.shape.changes(nearest.X))
	f := e.newFitted(nearest, from, coefficients)
	strategies := map[int][]*equilibrium.Strategy{}
	for _, cells := range [][]prepare.Cell{f.cells, f.turnout} {
		for i := range cells {
			// Bidders who know the actual count may find it to be any up to the potential one.
			for n := cells[i].N; n >= 2 && strategies[n] == nil && (f.actual || n == cells[i].N); n-- {
				f.strategies(n, strategies)
			}
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	simulate := func(random *rand.Rand) *problem {
		drawn := f.simulate(random, strategies)
		if regressed {
			e.takeOutCategories(ctx, drawn.cells, data.Index.Factors)
		}
		return e.newProblem(ctx, drawn, f.coefficients, random.Int64())
	}
	// Simulated samples are more like each other than like a real one that the model
	// misfits, so one more of them gives the others their starting points.
	var starts []path
	if !e.NoRefit {
		rivals := slices.DeleteFunc(slices.Clone(e.paths), func(c path) bool { return c.best(e.Options).score > nearest.score+contention })
		f.blend(strategies, rivals)
		starts = simulate(rand.New(rand.NewPCG(uint64(e.seed()), 0))).search(ctx, rivals)
		for _, start := range starts {
			start.ruleOutLowOrders(e.Options)
		}
	}
	observed := f.solution.distance
	tail := estimate.Tail{Statistic: observed}
	if !e.NoRefit {
		tail.Statistic -= allowance
	}
	err := bootstrap.Run(ctx, e.draws, e.seed(), e.Progress, func(_ int, random *rand.Rand) float64 {
		own := simulate(random)
		if e.NoRefit {
			return own.distanceAt(f.solution)
		}
		return closest(own.search(ctx, starts), e.Options).distance
	}, tail.Add)
	r.Tally("statistic", 0, observed)
	pValue := tail.PValue()
	r.Tally("p_value", 0, pValue)
	r.Tally("bound_statistic", 0, observed/p.noise())
	if pValue <= 0.05 && observed < slight {
		r.Warnf("the misfit is rare but slight, and a sieve of higher order may explain it; " +
			"see whether the test still rejects with a lower 'penalty'")
	}
	r.Message = "the null hypothesis is that the bids are a first-price equilibrium of symmetric, risk-neutral bidders " +
		"whose independent private values do not depend on n"
	if r.Index != nil {
		r.Message += ", and follow the index of the covariates"
	}
	return err
}

// A misfit below slight, in N Q, is about what one more order costs. It may be left
// only because the order was not worth that.
const slight = 0.3

// allowance, in N Q, is for what is left between any sieve of low order and real values, which
// simulated samples lack. It was set by simulation; without it a true model is rejected up to twice too often.
const allowance = 0.015

// blend averages the fit's bids, rank by rank, with those of the other guesses that fit
// about as well. Real bids are never exactly of one sieve's form. Simulated ones that
// were would be fitted more closely, and a true model rejected too often.
func (f *fitted) blend(strategies map[int][]*equilibrium.Strategy, rivals []path) {
	total := 1.0
	for _, rival := range rivals {
		s := rival.best(f.Options)
		if s == f.solution {
			continue
		}
		other, weight := f.newFitted(s, f.sample, f.coefficients), math.Exp(2*(f.solution.score-s.score))
		total += weight
		for n, own := range strategies {
			for node, theirs := range other.strategies(n, map[int][]*equilibrium.Strategy{}) {
				for k, rank := range own[node].Ranks {
					own[node].Bids[k] += weight / total * (curve.Locate(theirs.Ranks, rank).In(theirs.Bids) - own[node].Bids[k])
				}
			}
		}
	}
}

// takeOutCategories regresses simulated bids as the real ones were, which the error
// of the effects blurs.
func (s *setup) takeOutCategories(ctx context.Context, cells []prepare.Cell, categories []record.Factor) {
	var response []float64
	factors := make([]regress.Factor, 1+len(categories))
	for j, category := range categories {
		factors[j+1].Levels = len(category.Levels)
	}
	for _, c := range cells {
		factors[0].Levels = max(factors[0].Levels, c.N+1)
		for _, bid := range c.Bids.X {
			if !s.linear {
				bid = math.Log(max(s.sign*bid, 1e-12*s.spread))
			}
			response = append(response, bid)
			for j, level := range append([]int32{int32(c.N)}, c.Levels...) {
				factors[j].Codes = append(factors[j].Codes, level)
			}
		}
	}
	effects := regress.NewDesign(response, nil, factors).Fit(ctx, nil, 1e-5).Effects[1:]
	for _, c := range cells {
		var sum float64
		for j, level := range c.Levels {
			sum += effects[j][level]
		}
		if s.linear {
			floats.AddConst(-sum, c.Bids.X)
		} else {
			floats.Scale(math.Exp(-sum), c.Bids.X)
		}
	}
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
