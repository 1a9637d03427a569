package asym

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auctiondb/auctiondb/core/internal/assign"
	"github.com/auctiondb/auctiondb/core/internal/em"
	"github.com/auctiondb/auctiondb/core/internal/parallel"
	"github.com/auctiondb/auctiondb/core/internal/record"
)

// A type's density over the pooled ranks of its lineup is linear between a few even knots. So it
// is a mixture of triangles, and its parameters are their shares, type after type. Each type gets
// priorBids imaginary bids at even ranks, so that a small sample shows no asymmetry by chance.
const priorBids = 4

func (f *field) knots() int { return int(min(max(math.Round(1.3*math.Pow(f.weight, 0.25)), 3), 24)) }

// area is that under a triangle of height 1.
func area(knot, knots int) float64 {
	if knot == 0 || knot == knots-1 {
		return 0.5 / float64(knots-1)
	}
	return 1 / float64(knots-1)
}

// heights turns parameters into each type's density at the knots.
func (f *field) heights(shares []float64) []float64 {
	heights, knots := slices.Clone(shares), len(shares)/len(f.types)
	for own := range slices.Chunk(heights, knots) {
		total := floats.Sum(own)
		for knot := range own {
			own[knot] /= total * area(knot, knots)
		}
	}
	return heights
}

// step is expect as an em.Step.
func (f *field) step(ctx context.Context) em.Step {
	return func(shares []float64) ([]float64, float64) { return f.expect(ctx, shares) }
}

// expect sets the chances that each bid is of each type.
func (f *field) expect(ctx context.Context, shares []float64) (next []float64, objective float64) {
	types, knots := len(f.types), len(shares)/len(f.types)
	heights, solver := f.heights(shares), assign.NewSolver(f.bidders)
	next = make([]float64, len(shares))
	for a, start := range f.starts[:len(f.starts)-1] {
		if a%64 == 0 && ctx.Err() != nil {
			break
		}
		end := f.starts[a+1]
		for i := start; i < end; i++ {
			knot, part := f.between(i, knots)
			for t := range types {
				f.chances[i*types+t] = 0
				if f.known[i] < 0 || f.known[i] == t {
					f.chances[i*types+t] = (1-part)*heights[t*knots+knot] + part*heights[t*knots+knot+1]
				}
			}
		}
		objective += f.weights[start] * solver.Solve(f.chances[start*types:end*types])
		for i := start; i < end; i++ {
			knot, part := f.between(i, knots)
			for t, chance := range f.chances[i*types:][:types] {
				low, high := (1-part)*heights[t*knots+knot], part*heights[t*knots+knot+1]
				chance *= f.weights[i] / (low + high)
				next[t*knots+knot] += chance * low
				next[t*knots+knot+1] += chance * high
			}
		}
	}
	for i := range next {
		prior := priorBids * area(i%knots, knots)
		next[i], objective = next[i]+prior, objective+prior*math.Log(heights[i])
	}
	for own := range slices.Chunk(next, knots) {
		floats.Scale(1/floats.Sum(own), own)
	}
	return next, objective
}

func (f *field) between(bid, knots int) (knot int, part float64) {
	position := f.ranks[bid] * float64(knots-1)
	knot = min(int(position), knots-2)
	return knot, position - float64(knot)
}

const maxRounds = 200

// tolerance grows as the gains do, so that more auctions need no more rounds, but stays far below chance.
func (f *field) tolerance() float64 { return min(1e-3*max(f.weight/500, 1), 0.1) }

func (f *field) maximise(ctx context.Context, start []float64, r *record.Record) []float64 {
	result := em.Run(ctx, f.step(ctx), start, f.tolerance(), maxRounds)
	if !result.Converged {
		r.Warnf("the fit of the lineup '%s' did not converge, so its numbers may be far from the best; merge some types", f.key)
	}
	return f.ordered(result.X)
}

// crossingMargin is how much likelier, in logarithms, a start must prove than the lineup's own order.
const crossingMargin = 2

// search starts from the roots, in which no CDFs cross, and from branches in which they do or the
// order is the reverse. It follows the likeliest after a few rounds.
func (f *field) search(ctx context.Context, r *record.Record) []float64 {
	knots, roots := f.knots(), f.roots(ctx)
	shapes := []func(rank float64) float64{
		nil, func(u float64) float64 { return 1 - 2*u }, func(u float64) float64 { return math.Cos(2 * math.Pi * u) },
		func(u float64) float64 { return -math.Cos(2 * math.Pi * u) },
	}
	if assign.States(f.bidders) > 256 { // too costly, and too many ways to cross
		shapes = shapes[:1]
	}
	results := make([]em.Result, len(shapes))
	parallel.For(len(shapes), func(_, s int) {
		own, start := *f, make([]float64, len(f.types)*knots)
		own.chances = slices.Clone(f.chances)
		for i := range start {
			t, rank := i/knots, float64(i%knots)/float64(knots-1)
			strength := 1 - 2*float64(t)/float64(len(f.types)-1)
			height := roots.density(t, rank) + 0.3*(1+strength*(2*rank-1))
			if shapes[s] != nil {
				height = math.Exp(0.7 * strength * shapes[s](rank))
			}
			start[i] = (height + 0.01) * area(i%knots, knots)
		}
		results[s] = em.Run(ctx, own.step(ctx), start, 10*f.tolerance(), 15)
	})
	results[0].Objective += crossingMargin
	best := f.maximise(ctx, slices.MaxFunc(results, func(a, b em.Result) int { return cmp.Compare(a.Objective, b.Objective) }).X, r)
	if means := f.meanRanks(best); means[0] < means[len(means)-1]-0.02 {
		r.Warnf("in the lineup '%s', '%s' is listed as the strongest, but bids less aggressively than '%s'", f.key, f.types[0], f.types[len(means)-1])
	}
	return best
}

func (f *field) meanRanks(shares []float64) (means []float64) {
	knots := len(shares) / len(f.types)
	for own := range slices.Chunk(shares, knots) {
		means = append(means, floats.Dot(own, floats.Span(make([]float64, knots), 0, 1)))
	}
	return means
}

// ordered sorts, strongest first, the types that nothing else tells apart: those with as many
// bidders, none of whom is ever known.
func (f *field) ordered(shares []float64) []float64 {
	rows, means := slices.Collect(slices.Chunk(shares, len(shares)/len(f.types))), f.meanRanks(shares)
	for a := range rows {
		for b := a + 1; b < len(rows); b++ {
			if f.bidders[a] == f.bidders[b] && means[a] < means[b] && !slices.Contains(f.known, a) && !slices.Contains(f.known, b) {
				rows[a], rows[b], means[a], means[b] = rows[b], rows[a], means[b], means[a]
			}
		}
	}
	return slices.Concat(rows...)
}
