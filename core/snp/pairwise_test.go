package snp

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/internal/design"
)

func sinc(x float64) float64 {
	if x == 0 {
		return 1
	}
	return math.Sin(x) / x
}

// pairwise is the paper's objective, (2.18) and (3.39) with their errors mended: the
// diagonal is kept, and the last term has two simulated bids. Bids and covariates
// come multiplied by their kappa.
func pairwise(real, simulated []float64, covariates [][]float64) float64 {
	var sum float64
	for i := range real {
		for j := range i + 1 {
			term := sinc(real[i]-real[j]) - sinc(real[i]-simulated[j]) - sinc(simulated[i]-real[j]) + sinc(simulated[i]-simulated[j])
			for _, x := range covariates {
				term *= sinc(x[i] - x[j])
			}
			if sum += term; j < i {
				sum += term
			}
		}
	}
	return sum / float64(len(real)*len(real))
}

// bent is a lognormal guess bent by δ = (0.3, -0.2), written out by hand.
type bent struct{ distuv.LogNormal }

func (b bent) CDF(v float64) (sum float64) {
	// Three-point Gauss quadrature is exact for this quartic.
	top := b.LogNormal.CDF(v)
	for node, weight := range map[float64]float64{-math.Sqrt(0.6): 5, 0: 8, math.Sqrt(0.6): 5} {
		u := top * (1 + node) / 2
		root := 1 + 0.3*math.Sqrt(3)*(2*u-1) - 0.2*math.Sqrt(5)*(6*u*u-6*u+1)
		sum += weight / 18 * top * root * root / (1 + 0.09 + 0.04)
	}
	return sum
}

func (b bent) Quantile(rank float64) float64 {
	low, high := 0.0, b.LogNormal.Quantile(1-1e-12)
	for range 50 {
		if middle := (low + high) / 2; b.CDF(middle) < rank {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}

func withCovariates(s auction.Sample, count int) auction.Sample {
	random := design.Random(9)
	for k := range count {
		x := auction.Numeric{Name: string(rune('a' + k))}
		for i := range s.Bids {
			if x.Values = append(x.Values, random.NormFloat64()); i > 0 && s.Auctions[i] == s.Auctions[i-1] {
				x.Values[i] = x.Values[i-1]
			}
		}
		s.Numeric = append(s.Numeric, x)
		s = design.WithBids(s, func(i int, bid float64) float64 { return bid * math.Exp(0.4*x.Values[i]) })
	}
	return s
}

func TestFastObjectiveEqualsThePairwiseFormula(t *testing.T) {
	plain, _ := design.New(design.Design{Values: distuv.ChiSquared{K: 4}, N: 3}).Sample(1, 60)
	for covariates := range 3 {
		for _, method := range []Method{Quadrature, Simulated} {
			o := &Options{Method: method}
			_, data, err := prepare.New(t.Context(), withCovariates(plain, covariates), o.Options, prepare.Rules{}, &record.Record{})
			if err != nil {
				t.Fatal(err)
			}
			cells := data.Cells()
			s := design.Must(newSetup(o, data, cells))
			s.segments = 2048
			p := s.newProblem(t.Context(), sample{cells: cells}, make([]float64, covariates), 7)
			x := append(make([]float64, 2+covariates), s.limit(1)*math.Atanh(0.3/s.limit(1)), s.limit(2)*math.Atanh(-0.2/s.limit(2)))
			deltas := x[len(x)-2:]
			fast := ((&objective{problem: p, shape: shape{s, Lognormal}}).Squares(x) - ridge*(deltas[0]*deltas[0]+deltas[1]*deltas[1])) / s.size

			candidate := design.New(design.Design{Values: bent{distuv.LogNormal{Mu: math.Log(s.centre), Sigma: s.relative}}, N: 3})
			bidAt := func(rank float64) float64 { return 3 / s.spread * candidate.Bid(candidate.Values.Quantile(rank)) }
			var real, simulated []float64
			columns, random := make([][]float64, covariates), rand.New(rand.NewPCG(7, simulationStream))
			for _, c := range cells {
				for _, bid := range c.Bids.X {
					real, simulated = append(real, 3/s.spread*bid), append(simulated, bidAt(random.Float64()))
					for k, term := range s.terms {
						columns[k] = append(columns[k], instrumentKappa*squash(term.of(&c)))
					}
				}
			}
			want := pairwise(real, simulated, columns)
			if method == Quadrature {
				want = pairwiseLimit(real, bidAt, columns)
			}
			t.Logf("%d covariates, method %d: fast %.8f, pairwise %.8f", covariates, method, fast, want)
			design.Near(t, "the ratio", fast/want, 1, 5e-4)
		}
	}
}

// pairwiseLimit is pairwise with endless simulated bids for each real one.
func pairwiseLimit(real []float64, bidAt func(rank float64) float64, covariates [][]float64) float64 {
	const points = 2000
	model, near := make([]float64, points), make([]float64, len(real))
	for k := range model {
		model[k] = bidAt((float64(k) + 0.5) / points)
	}
	var own, sum float64
	for _, bid := range model {
		for _, other := range model {
			own += sinc(bid-other) / points / points
		}
		for i := range real {
			near[i] += sinc(bid-real[i]) / points
		}
	}
	for i := range real {
		for j := range real {
			term := sinc(real[i]-real[j]) - near[i] - near[j] + own
			for _, x := range covariates {
				term *= sinc(x[i] - x[j])
			}
			sum += term
		}
	}
	return sum / float64(len(real)*len(real))
}

// BenchmarkFit reports a whole fit as a multiple of one pairwise evaluation.
func BenchmarkFit(b *testing.B) {
	for name, d := range map[string]design.Design{
		"chisquare": {Values: distuv.ChiSquared{K: 4}, N: 5}, "uniform": {Values: design.Uniform, N: 5},
	} {
		sample, _ := design.New(d).Sample(1, 200)
		other, _ := design.New(d).Sample(2, 200)
		b.Run(name, func(b *testing.B) {
			var fit, pairs time.Duration
			for b.Loop() {
				start := time.Now()
				design.Must(Fit(context.Background(), sample, Options{}))
				middle := time.Now()
				pairwise(sample.Bids, other.Bids, nil)
				fit, pairs = fit+middle.Sub(start), pairs+time.Since(middle)
			}
			b.ReportMetric(float64(fit)/float64(pairs), "evaluations")
			b.ReportMetric(fit.Seconds()*1000/float64(b.N), "ms")
			b.ReportMetric(0, "ns/op")
		})
	}
}
