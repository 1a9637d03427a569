package snp

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auctiondb/auctiondb/core/internal/leastsq"
	"github.com/auctiondb/auctiondb/core/internal/parallel"
)

const (
	tolerance = 1e-4 // in N Q, where one more order costs about 0.1
	// patience is how many orders past the best are tried: a symmetric shape gains
	// nothing from an odd one.
	patience = 3
	// The exponential guess cannot be bent to values that spread by less than this
	// share of their size.
	exponentialSpread = 0.2
	maxPasses         = 12
	beyondChance      = 3 // in N Q
)

// solution is the best fit of one guess and order.
type solution struct {
	leastsq.Result
	shape shape
	// distance is N Q, and score N times the information criterion.
	distance, score float64
	hopeless        bool // not worth fitting to a like sample; its score is infinite
}

func (s *solution) order() int { return s.shape.order(s.X) }

// path is a guess's solutions, by order.
type path []*solution

func (p path) best(o *Options) *solution {
	if o.Order != nil {
		return p[len(p)-1]
	}
	best := p[0]
	for _, s := range p {
		if s.score < best.score {
			best = s
		}
	}
	return best
}

func (p *problem) minimise(ctx context.Context, s shape, start []float64) *solution {
	start = slices.Clone(start)
	clear(s.changes(start))
	o, result := &objective{problem: p, shape: s}, &solution{shape: s}
	result.X = start
	for pass := 0; ; pass++ {
		if p.segments > coarseSegments && !p.cancelled() {
			o.correct(result.X)
		}
		if before := result.Squares; pass > 0 {
			if result.Squares = o.Squares(result.X); pass == 3 || !(math.Abs(result.Squares-before) > 0.01*(1+before)) {
				break
			}
		}
		if result.Result = leastsq.Minimise(ctx, o, result.X, tolerance); o.defect == nil {
			break
		}
	}
	deltas := result.X[len(result.X)-result.order():]
	result.distance = max(result.Squares-ridge*floats.Dot(deltas, deltas), 0)
	result.score = result.Squares + p.penalty()*(1-math.Cbrt(1/float64(result.order()+1)))*math.Log10(math.Log10(p.size))
	if math.IsNaN(result.score) || p.cancelled() {
		result.score = math.Inf(1)
	}
	return result
}

// climb fits rising orders of one guess. Each starts from the earlier path's
// solution if there is one, and otherwise from the order below.
func (p *problem) climb(ctx context.Context, guess Guess, earlier path) (result path) {
	s := shape{p.setup, guess}
	for order := 0; order <= p.highest(); order++ {
		var start []float64
		switch {
		case order < len(earlier) && earlier[order].hopeless:
			result = append(result, earlier[order])
			continue
		case order < len(earlier):
			start = earlier[order].X
		case order == 0:
			start = p.firstGuess(s)
		default:
			start = append(slices.Clone(result[order-1].X), 0)
		}
		result = append(result, p.minimise(ctx, s, start))
		if p.Order == nil && order >= result.best(p.Options).order()+patience {
			break
		}
	}
	return result
}

// firstGuess scans the guess's location, since the distance has false minima where
// the model's bids miss the real ones by a wavelength. Under a reserve it also scans
// the spread: a guess that lies wholly within the reserve shows no way to widen.
func (p *problem) firstGuess(s shape) []float64 {
	locations, spreads := []float64{-2, -1.5, -1, -0.5, 0, 0.5, 1, 1.5, 2}, []float64{0}
	if p.Scale > 0 {
		locations = []float64{0}
	}
	if p.reserved && s.guess != Exponential {
		spreads = []float64{0, 0.5, 1, 1.5}
	}
	best, least := make([]float64, s.guessSize()+len(p.terms)), math.Inf(1)
	o := &objective{problem: p, shape: s}
	for _, spread := range spreads {
		for _, location := range locations {
			x := make([]float64, len(best))
			if p.Scale == 0 {
				x[0] = location
			}
			if s.guess != Exponential {
				x[s.guessSize()-1] = spread
			}
			if squares := o.Squares(x); squares < least {
				best, least = x, squares
			}
		}
	}
	return best
}

// search returns a path for each guess, starting from those of an earlier search if
// there was one. It leaves out a guess that fits far worse than another.
func (p *problem) search(ctx context.Context, earlier []path) (paths []path) {
	var guesses []Guess
	for _, from := range earlier {
		guesses, paths = append(guesses, from[0].shape.guess), append(paths, from)
	}
	for _, guess := range []Guess{Lognormal, Uniform, Exponential} {
		suits := p.Guess == BestGuess && (guess != Exponential || p.relative > exponentialSpread)
		if earlier == nil && (suits || guess == p.Guess) {
			guesses, paths = append(guesses, guess), append(paths, nil)
		}
	}
	parallel.For(len(paths), func(_, i int) { paths[i] = p.climb(ctx, guesses[i], paths[i]) })
	least := closest(paths, p.Options).score
	return slices.DeleteFunc(paths, func(candidate path) bool { return candidate.best(p.Options).score > 2*least+beyondChance })
}

// closest returns the solution with the least criterion, of any guess.
func closest(paths []path, o *Options) *solution {
	return slices.MinFunc(paths, func(a, b path) int { return cmp.Compare(a.best(o).score, b.best(o).score) }).best(o)
}

// The guesses are compared at judgeScale times the frequencies that they were fitted
// at, since lower ones do not see whether bids end sharply. A guess with a second
// parameter must win by its margin in N Q, and one that bounds values by more.
// One that loses by more than contention is not tried in a bootstrap draw.
const judgeScale, contention = 4, 1

var margins = map[Guess]float64{Lognormal: 0.02, Uniform: 0.4}

// judge returns the paths that are in contention, the best first.
func (p *problem) judge(ctx context.Context, paths []path) []path {
	if paths = slices.Clone(paths); len(paths) == 1 {
		return paths
	}
	sharp := *p.setup
	sharp.setFrequencies(judgeScale * min(p.kappa(), 3))
	sharp.Options = new(*p.Options)
	sharp.Method = Quadrature
	fine, scores := sharp.newProblem(ctx, p.from, p.coefficients, 0), map[*solution]float64{}
	for _, candidate := range paths {
		s := candidate.best(p.Options)
		if scores[candidate[0]] = fine.distanceAt(s) + (s.score-s.Squares)/judgeScale + margins[s.shape.guess]; math.IsInf(s.score, 1) {
			scores[candidate[0]] = s.score
		}
	}
	slices.SortStableFunc(paths, func(a, b path) int { return cmp.Compare(scores[a[0]], scores[b[0]]) })
	limit := scores[paths[0][0]] + contention
	return slices.DeleteFunc(paths, func(candidate path) bool { return scores[candidate[0]] > limit })
}

// ruleOutLowOrders marks those that a sample like this one could not choose.
func (p path) ruleOutLowOrders(o *Options) {
	best := p.best(o)
	for _, s := range p[:best.order()] {
		if o.Order != nil || s.score > best.score+beyondChance {
			s.hopeless, s.score = true, math.Inf(1)
		}
	}
}

// pilot returns a quick fit, which settles the index well enough for a search.
func pilot(ctx context.Context) func(*problem) *solution {
	var last *solution
	return func(p *problem) *solution {
		if last == nil {
			s := shape{p.setup, cmp.Or(p.Guess, Lognormal)}
			last = p.minimise(ctx, s, p.firstGuess(s))
			last.X = append(last.X, make([]float64, min(p.highest(), 2))...)
		}
		last = p.minimise(ctx, last.shape, last.X)
		return last
	}
}

// settle refines the index. The distance is linear in a small change of it, so each
// pass fits that change with fit, takes it out of the bids, and takes the moments
// again, until the change is below a size. It adds the changes to coefficients.
func (s *setup) settle(ctx context.Context, from sample, coefficients []float64, size float64,
	fit func(*problem) *solution,
) (p *problem, best *solution, settled bool) {
	for pass := 0; pass < maxPasses && !settled && (pass == 0 || ctx.Err() == nil); pass++ {
		p = s.newProblem(ctx, from, coefficients, s.seed())
		best = fit(p)
		changes := best.shape.changes(best.X)
		length := floats.Norm(changes, 2)
		floats.AddScaled(coefficients, 1/max(length, 1), changes)
		settled = length < size
	}
	return p, best, settled
}
