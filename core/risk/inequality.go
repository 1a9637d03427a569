package risk

import (
	"context"
	"math"

	"github.com/auctiondb/auctiondb/core/internal/contrast"
	"github.com/auctiondb/auctiondb/core/internal/estimate"
)

// inequality is the hypothesis that no gap between values has the wrong sign. Gaps
// are linear in θ, so one set of draws tests it at every θ.
type inequality struct {
	*contrast.Gauge
	draws []*contrast.Gaps
	noise contrast.Noise
	sign  float64 // of the gaps that it allows
	// In a draw, a gap more than clear standard errors on the right side is given a
	// head start of slack. These are (2.14), (2.15) and (2.27) of the paper.
	clear, slack float64
}

func newInequality(ctx context.Context, t *estimate.Trial, o *TestOptions) (q *inequality, err error) {
	q = &inequality{sign: o.Side.Sign()}
	if o.Decreasing {
		q.sign = -q.sign
	}
	if q.Gauge, err = contrast.New(ctx, t.Sample, o.comparison(), t.Record); err != nil {
		return nil, err
	}
	if q.draws, q.noise, err = q.Resample(ctx, t); err != nil {
		return nil, err
	}
	if o.Analytic {
		q.noise = q.AnalyticNoise()
	}
	if size := math.Log(q.Bids); !o.PlugIn {
		q.clear, q.slack = math.Sqrt(0.1*size), math.Sqrt(0.4*size/math.Log(size))
	}
	return q, nil
}

// test returns the sum over pairs of counts of the mean squared violation, in
// standard errors, and its p-value among recentred draws. The head start is in
// standard errors too: in money, as (2.16) prints it, p-values would depend on the unit.
func (q *inequality) test(theta float64) (statistic, pValue float64) {
	scales, shifts := make([]float64, len(q.Points)), make([]float64, len(q.Points))
	for point := range scales {
		scales[point] = q.sign / q.noise.Error(point, theta)
	}
	violation := func(gaps *contrast.Gaps) (sum float64) {
		for _, pair := range q.Pairs {
			var squares float64
			for point := pair.Start; point < pair.End; point++ {
				if z := scales[point]*gaps.Value(point, theta) + shifts[point]; z < 0 {
					squares += z * z
				}
			}
			sum += squares / float64(pair.End-pair.Start)
		}
		return sum
	}
	statistic = violation(q.Sample)
	for point := range shifts {
		z := scales[point] * q.Sample.Value(point, theta)
		if shifts[point] = -z; z > q.clear {
			shifts[point] += q.slack
		}
	}
	tail := estimate.Tail{Statistic: statistic}
	for _, draw := range q.draws {
		tail.Add(violation(draw))
	}
	return statistic, tail.PValue()
}
