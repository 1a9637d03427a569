package latent

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/auctiondb/auctiondb/core/internal/em"
)

func (m *mixture) occurs(k int) bool { return m.absent == nil || !m.absent[k] }

// occurring lists the true counts that are not taken to be absent.
func (m *mixture) occurring() (counts []int) {
	for k := range m.counts {
		if m.occurs(k) {
			counts = append(counts, k+2)
		}
	}
	return counts
}

// pruneFrom is the number of auctions from which a count that occurs is likely to prove it.
const pruneFrom = 2000

// prune leaves out each count, the rarest first, that adds no more to the likelihood than one that
// does not occur might, by fitting noise. Some count must reach the largest recorded one.
func (m *mixture) prune(ctx context.Context, best em.Result, largest int) em.Result {
	t, _ := m.view(best.X)
	e, places := m.expect(t), m.occurring()
	var auctions float64
	for _, total := range e.participation {
		auctions += total[0]
	}
	slices.SortStableFunc(places, func(a, b int) int { return cmp.Compare(e.participation[a-2][0], e.participation[b-2][0]) })
	likelihood := e.likelihood
	for _, n := range places {
		if ctx.Err() != nil {
			return best
		}
		fewer := *m
		fewer.absent = append(slices.Clone(m.absent), make([]bool, m.counts-len(m.absent))...)
		fewer.absent[n-2] = true
		if left := fewer.occurring(); left == nil || left[len(left)-1] < largest || auctions < pruneFrom && n <= largest {
			continue
		}
		start, _ := fewer.step(best.X)
		trial := em.Run(ctx, fewer.step, start, 10*m.tolerance(), maxRounds/4)
		if ctx.Err() != nil {
			return best
		}
		t, _ = m.view(trial.X)
		if own := fewer.expect(t).likelihood; likelihood-own < float64(len(m.shape.Edges)+3) {
			*m, best, likelihood = fewer, trial, own
		}
	}
	return m.maximise(ctx, best.X)
}

// end fits again with each count's bids ending where the first fit has only a trace of them, and
// keeps that unless it is clearly worse. Equilibrium bids end sharply. A trace cannot be negative,
// so leaving it free would let every count take some auctions from those above it.
func (m *mixture) end(ctx context.Context, first em.Result) em.Result {
	const trace = 0.25 // of the mean chance of the bins below
	t, _ := m.view(first.X)
	ended, removed, highest := *m, 0, slices.Max(m.occurring())
	for k, bins := range t.bins {
		top := len(bins)
		for m.occurs(k) && k+2 < highest && top > 2 && bins[top-1] < trace*floats.Sum(bins[:top-1])/float64(top-1) {
			top--
		}
		ended.tops, removed = append(ended.tops, top), removed+len(bins)-top
	}
	if removed == 0 || ctx.Err() != nil {
		return first
	}
	start, _ := ended.step(first.X)
	second := ended.maximise(ctx, start)
	if u, _ := m.view(second.X); ctx.Err() != nil || m.expect(t).likelihood-m.expect(u).likelihood > 4+float64(removed)/2 {
		return first
	}
	*m = ended
	return second
}

// testBinomial compares the fit with one in which each count has any chances of its numbers of
// bids, by their likelihood ratio.
func (m *mixture) testBinomial(ctx context.Context, fit []float64) (pValue float64) {
	free := *m
	free.freeTurnout = true
	t, fit := m.view(slices.Clone(fit))
	_, turnouts := m.hidden(t)
	e, freedom := m.expect(t), float64(1-m.shape.Fewest)
	for k, chances := range turnouts {
		if m.occurs(k) {
			freedom -= float64(3 - m.shape.Fewest) // they sum to 1, and may have their own participation
		}
		for bids, chance := range chances[1:] {
			t.turnouts[k][bids] = chance + 1e-9
			if bids+1 >= m.shape.Fewest && chance*e.participation[k][0] > 1 {
				freedom++
			}
		}
	}
	t, _ = m.view(free.maximise(ctx, fit).X)
	if freedom < 1 || ctx.Err() != nil {
		return math.NaN()
	}
	return distuv.ChiSquared{K: freedom}.Survival(max(2*(free.expect(t).likelihood-e.likelihood), 0))
}
