package asym

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/auctiondb/auctiondb/core/internal/estimate"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
)

// discriminantRanks is how many pooled ranks the discriminant is taken at.
const discriminantRanks = 19

// discriminant returns the Hankel determinant, of order types + 1, of the mean powers of the n roots
// with these elementary symmetric polynomials, of which it needs the first 2 × types. It is positive
// if the roots take more than that many values, and otherwise 0.
func discriminant(symmetric []float64, n, types int) float64 {
	sums := []float64{float64(n)}
	for power := 1; power <= 2*types; power++ { // Newton's identities
		var sum float64
		for r := 1; r <= min(power, n); r++ {
			term := sums[power-r]
			if r == power {
				term = float64(r)
			}
			sum -= math.Pow(-1, float64(r)) * symmetric[r] * term
		}
		sums = append(sums, sum)
	}
	hankel := mat.NewDense(types+1, types+1, nil)
	hankel.Apply(func(i, j int, _ float64) float64 { return sums[i+j] / float64(n) }, hankel)
	return mat.Det(hankel)
}

// A profile is the discriminant at each rank, as the mean over the auctions of all strata, and the
// standard error of their mean.
type profile struct {
	at [discriminantRanks]float64
	se float64
}

func discriminants(strata []*stratum, types int) *profile {
	var p profile
	var total, variance float64
	for _, s := range strata {
		size := floats.Sum(s.weights)
		total += size
		below, byCount, passed, next := make([]int, len(s.weights)), make([]float64, s.bids+1), 0.0, 0
		influence := make([]float64, len(s.weights))
		byCount[0] = size
		for _, a := range s.owners {
			byCount[below[a]], byCount[below[a]+1] = byCount[below[a]]-s.weights[a], byCount[below[a]+1]+s.weights[a]
			below[a]++
			for passed += s.weights[a] / size / float64(s.bids); next < len(p.at) && passed >= float64(next+1)/(discriminantRanks+1); next++ {
				value, pulls := discriminantOf(byCount, size, types)
				p.at[next] += size * value
				for a, k := range below {
					influence[a] += pulls[k] / discriminantRanks
				}
			}
		}
		for a, weight := range s.weights {
			variance += weight * influence[a] * influence[a]
		}
	}
	if total == 0 {
		return nil
	}
	floats.Scale(1/total, p.at[:])
	p.se = math.Sqrt(variance) / total
	return &p
}

// discriminantOf takes the weight of the auctions that have k bids at or below a point, for each k.
// pulls is the discriminant's slope towards a sample of those auctions alone.
func discriminantOf(byCount []float64, size float64, types int) (value float64, pulls []float64) {
	const step = 1e-6
	n := len(byCount) - 1
	symmetric := make([]float64, min(n, 2*types)+1)
	for k, weight := range byCount {
		addSymmetric(symmetric, k, weight/size)
	}
	value, pulls = discriminant(symmetric, n, types), make([]float64, n+1)
	for k, weight := range byCount {
		if weight > 0 {
			moved := floats.ScaleTo(make([]float64, len(symmetric)), 1-step, symmetric)
			addSymmetric(moved, k, step)
			pulls[k] = (discriminant(moved, n, types) - value) / step
		}
	}
	return value, pulls
}

// testTypes has no statistic that is free of the distributions, so it recentres bootstrap draws. As they
// are, they reject too often if types are far apart, and in their own standard errors if types are close.
// So both must reject.
func testTypes(ctx context.Context, t *estimate.Trial, o TestOptions) error {
	read := func(data *prepare.Grouped) *profile {
		return discriminants(strataOf(data, o.Types+1, tieBreaker(o)), o.Types)
	}
	sample := read(t.Sample)
	if sample == nil {
		return record.Unfitf(record.NotIdentified, "no auction has more than %d bids, so none can show more types than that", o.Types)
	}
	draws, err := estimate.Resample(ctx, t, read)
	if err != nil {
		return err
	}
	summary := func(xs []float64) float64 { return stat.Mean(xs, nil) }
	if o.Sup {
		summary = floats.Max
	}
	size := summary(sample.at[:])
	var plain []float64
	raw, scaled := estimate.Tail{Statistic: size}, estimate.Tail{Statistic: size / sample.se}
	for _, draw := range draws {
		floats.Sub(draw.at[:], sample.at[:])
		plain = append(plain, summary(draw.at[:]))
		raw.Add(plain[len(plain)-1])
		scaled.Add(plain[len(plain)-1] / draw.se)
	}
	statistic, pValue := size/stat.StdDev(plain, nil), max(raw.PValue(), scaled.PValue())
	if o.Normal {
		pValue = distuv.UnitNormal.Survival(statistic)
	}
	report(t.Record, statistic, pValue, stat.Mean(sample.at[:], nil), math.NaN())
	t.Record.Message = fmt.Sprintf("the null hypothesis is that the bidders of an auction draw their bids independently from at most %d distributions", o.Types)
	return nil
}
