package belief

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/contrast"
	"github.com/auctiondb/auctiondb/core/internal/estimate"
	"github.com/auctiondb/auctiondb/core/internal/parallel"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/model"
)

// Test asks whether bidders with a given risk aversion know the distribution of values. Its
// model has no values, only the summary rows "statistic" and "p_value".
func Test(ctx context.Context, sample auction.Sample, o TestOptions) (*model.Model, error) {
	if err := o.check(sample); err != nil {
		return nil, err
	}
	if o.Method == Quantile && o.Order != 0 {
		return nil, errors.New("'order' is for the sieve in this test; add 'method', 'sieve', or leave it out")
	}
	job := estimate.Job{Kind: "belief_test", Sample: sample, Options: o.Options, Rules: prepare.Rules{Compares: o.Method == Quantile, Together: o.Method == Sieve}}
	return estimate.RunTest(ctx, job, func(t *estimate.Trial) error {
		test, given := quantileTest, "%ss do not depend on n"
		if o.Method == Sieve {
			test, given = sieveTest, "%ss are a shock times a private part that does not depend on n"
		}
		statistic, draws, err := test(ctx, t, o)
		r := t.Record
		r.Estimate("statistic", 0, statistic)
		r.Estimate("p_value", 0, estimate.PValue(statistic, draws))
		r.Message = fmt.Sprintf("the null hypothesis is that beliefs are correct, given that crra is %g and that "+given, o.CRRA, r.Noun())
		return err
	})
}

// quantileTest sums, over adjacent counts, the mean squared gap between their values in
// standard errors. Correct beliefs mean that k is θ, and so that there is none.
func quantileTest(ctx context.Context, t *estimate.Trial, o TestOptions) (statistic float64, draws []*float64, err error) {
	gauge, err := contrast.New(ctx, t.Sample, contrast.Options{}, t.Record)
	if err != nil {
		return 0, nil, err
	}
	gaps, noise, err := gauge.Resample(ctx, t)
	if err != nil {
		return 0, nil, err
	}
	theta := 1 - o.CRRA
	distance := func(gap func(point int) float64) (sum float64) {
		for _, pair := range gauge.Pairs {
			for point := pair.Start; point < pair.End; point++ {
				sum += math.Pow(gap(point)/noise.Error(point, theta), 2) / float64(pair.End-pair.Start)
			}
		}
		return sum
	}
	for _, draw := range gaps {
		draws = append(draws, new(distance(func(point int) float64 { return draw.Value(point, theta) - gauge.Sample.Value(point, theta) })))
	}
	return distance(func(point int) float64 { return gauge.Sample.Value(point, theta) }), draws, nil
}

// testedBeliefs is the number of ways in which the sieve's test lets a belief be wrong.
const testedBeliefs = 3

// sieveTest fits correct beliefs, and measures the residuals along the directions in which a
// belief would move them and nothing else can. That is linear in the moments, so a draw only
// sums what each of its auctions adds. An error in the index is part of the shock, and needs
// no new regression.
func sieveTest(ctx context.Context, t *estimate.Trial, o TestOptions) (statistic float64, draws []*float64, err error) {
	e := &sieveEstimator{options: o}
	if err = contrast.Comparable(t.Sample, t.Record); err == nil {
		err = e.search(ctx, t.Sample, t.Record)
	}
	if err != nil {
		return 0, nil, err
	}
	s := e.sieve
	residuals, directions := s.beliefDirections(ctx, e.best.X)
	for _, direction := range directions {
		statistic += math.Pow(floats.Dot(direction, residuals), 2)
	}
	var pulls [][testedBeliefs]float64
	for c, m := range s.counts {
		for _, direction := range directions {
			m.whiten(direction[c*tableLength:][:tableLength], true)
		}
		start := len(pulls)
		pulls = append(pulls, make([][testedBeliefs]float64, len(m.auctions))...)
		scratch := make([][]float64, parallel.Workers())
		parallel.For(len(m.auctions), func(worker, i int) {
			if ctx.Err() != nil {
				return
			}
			own := s.pairs(m.auctions[i].Bids)
			own.add(&m.mean, -1)
			scratch[worker] = own.flatten(scratch[worker][:0], pairsOf(&m.auctions[i])/math.Sqrt(m.size))
			for j, direction := range directions {
				pulls[start+i][j] = floats.Dot(direction[c*tableLength:][:tableLength], scratch[worker])
			}
		})
	}
	draws, err = estimate.Repeat(ctx, t, func(_ int, random *rand.Rand) *float64 {
		var sum [testedBeliefs]float64
		for range pulls {
			for j, pull := range &pulls[random.IntN(len(pulls))] {
				sum[j] += pull
			}
		}
		return new(floats.Dot(sum[:], sum[:]))
	})
	return statistic, draws, err
}

// beliefDirections returns the residuals at a fit with correct beliefs, and their derivatives
// by a belief, less all that the other parameters can mimic.
func (s *sieve) beliefDirections(ctx context.Context, x []float64) (residuals []float64, directions [][]float64) {
	free, first := *s, s.privateSize()
	free.beliefs = testedBeliefs
	x = slices.Insert(slices.Clone(x), first, make([]float64, testedBeliefs)...)
	residuals, derivatives := free.Linearise(x)
	directions = slices.Clone(derivatives[first:][:testedBeliefs])
	others := slices.Delete(derivatives, first, first+testedBeliefs)
	// A shock's standard deviation has no derivative at 0, but its variance does.
	private, shocks := free.private(x), free.shocks(x)
	for c := range s.counts {
		change := s.byShock(func(to []complex128, first, step float64) {
			for i := range to {
				to[i] = complex(math.Pow(s.unit()*(first+float64(i)*step), 2), 0)
			}
		})
		for i := range change {
			change[i] *= private[c][i] * shocks[c][i]
		}
		column := make([]float64, len(residuals))
		change.flatten(column[:c*tableLength], 1)
		s.counts[c].whiten(column[c*tableLength:][:tableLength], false)
		others = append(others, column)
	}
	for j, direction := range directions {
		clear(direction[len(s.counts)*tableLength:])
		floats.Scale(spread(max(j, 1)), direction)
	}
	for i, unit := range others {
		length := floats.Norm(unit, 2)
		if !(length > 1e-9) || ctx.Err() != nil {
			continue
		}
		floats.Scale(1/length, unit)
		for _, later := range slices.Concat(others[i+1:], directions) {
			floats.AddScaled(later, -floats.Dot(later, unit), unit)
		}
	}
	return residuals, directions
}
