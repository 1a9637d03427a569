package entry

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/contrast"
	"github.com/auctiondb/auctiondb/core/internal/estimate"
	"github.com/auctiondb/auctiondb/core/internal/inversion"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/model"
)

// Test asks whether values are the same for every number of bidders, at some degree
// of risk aversion. Its model has no values, only the summary rows "statistic",
// "p_value", "crra" and "theta": for all counts at one θ, and for each adjacent pair
// at its own, under the lower count.
func Test(ctx context.Context, sample auction.Sample, o TestOptions) (*model.Model, error) {
	rank := cmp.Or(o.Quantile, 0.5)
	switch {
	case !(rank >= 0.05 && rank <= 0.95):
		return nil, fmt.Errorf("'quantile' is %g; give a rank from 0.05 to 0.95", rank)
	case len(sample.Numeric) > 1:
		return nil, errors.New("the test takes at most one 'x.NAME'; combine them into one index, as with the 'coef.x.NAME' of gpv_fit")
	case o.Side == auction.Procurement:
		rank = 1 - rank
	}
	if err := inversion.Method(o.Method).Check(inversion.Kernel, o.Bandwidth); err != nil {
		return nil, err
	}
	job := estimate.Job{Kind: "entry_test", Sample: sample, Options: o.Options, Rules: prepare.Rules{Compares: true}}
	return estimate.RunTest(ctx, job, func(t *estimate.Trial) error {
		r := t.Record
		gauge, err := contrast.New(ctx, t.Sample, contrast.Options{Kernel: o.Method == Kernel, Bandwidth: o.Bandwidth, Conditional: true, Rank: rank}, r)
		if err != nil {
			return err
		}
		draws, noise, err := gauge.Resample(ctx, t)
		if err != nil {
			return err
		}
		e := equality{gauge, draws, noise, rank}
		report := func(n int, pairs []contrast.Pair) {
			statistic, pValue, theta := e.test(ctx, pairs)
			r.Estimate("statistic", n, statistic)
			r.Estimate("p_value", n, pValue)
			r.Estimate("crra", n, 1-theta)
			r.Estimate("theta", n, theta)
			if n == 0 && (theta == 1 || theta == contrast.MinTheta) {
				r.Warnf("crra is held at its bound of %.0f; bids respond to n %s than any crra explains, by chance or because %ss depend on n",
					1-theta, map[bool]string{true: "more", false: "less"}[theta == 1], r.Noun())
			}
		}
		report(0, gauge.Pairs)
		for i, pair := range gauge.Pairs {
			report(pair.Low, gauge.Pairs[i:i+1])
		}
		r.Message = fmt.Sprintf("the null hypothesis is that %ss do not depend on n, and that bidders share one crra from 0 to below 1", r.Noun())
		if t.Sample.Index != nil {
			r.Message = "given the covariates, " + r.Message
		}
		return nil
	})
}

// equality is the hypothesis that, at some θ, every gap between values is 0.
type equality struct {
	*contrast.Gauge
	draws []*contrast.Gaps
	noise contrast.Noise
	rank  float64
}

// test returns the sum over some pairs of the mean squared gap at the best θ, in
// standard errors, with more weight on the points near the rank. Draws are moved so
// that the hypothesis holds for them, and each has its own θ, within the same bounds.
func (e equality) test(ctx context.Context, pairs []contrast.Pair) (statistic, pValue, theta float64) {
	solver := e.Solver(pairs)
	theta = solver.Theta(e.Sample)
	start, end := pairs[0].Start, pairs[len(pairs)-1].End
	weights := make([]float64, end)
	for _, pair := range pairs {
		own := weights[pair.Start:pair.End]
		for j, point := range e.Points[pair.Start:pair.End] {
			if !point.Aside {
				own[j] = math.Pow(1-math.Abs(point.Rank-e.rank), 2)
			}
		}
		floats.Scale(1/floats.Sum(own), own)
	}
	distance := func(gaps *contrast.Gaps, theta float64) (sum float64) {
		for point := start; point < end; point++ {
			z := gaps.Value(point, theta) / e.noise.Error(point, theta)
			sum += weights[point] * z * z
		}
		return sum
	}
	statistic = distance(e.Sample, theta)
	tail, moved := estimate.Tail{Statistic: statistic}, contrast.Gaps{Bid: make([]float64, end)}
	for _, draw := range e.draws {
		if ctx.Err() != nil {
			break
		}
		for point := start; point < end; point++ {
			moved.Bid[point] = draw.Bid[point] - e.Sample.Value(point, theta)
		}
		moved.Markup = draw.Markup
		tail.Add(distance(&moved, solver.Theta(&moved)))
	}
	return statistic, tail.PValue(), theta
}
