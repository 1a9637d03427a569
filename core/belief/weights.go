package belief

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/auctiondb/auctiondb/core/internal/curve"
	"github.com/auctiondb/auctiondb/core/internal/parallel"
	"github.com/auctiondb/auctiondb/core/internal/record"
)

// Moments at neighbouring frequencies say nearly the same. So after a first fit they are
// weighted by the inverse of their covariance, plus ridge in every direction, which keeps
// the fit from leaning on what no sieve gets exactly right. The covariance is that of
// auctions simulated from the first fit: the sample's own would bias the second.
const (
	ridge             = 0.002
	simulatedAuctions = 1000
	weightedPairs     = 400 // a count with fewer gains too little from it
)

// weigh sets each count's weights at some parameters.
func (s *sieve) weigh(ctx context.Context, x []float64) {
	strategies := s.strategies(x, s.ns())
	parallel.For(len(s.counts), func(_, c int) {
		if ctx.Err() != nil || s.counts[c].size < weightedPairs {
			return
		}
		m, strategy, logs := s.counts[c], strategies[c], s.logShocks(s.shockOf(x, c))
		random, size := rand.New(rand.NewPCG(uint64(m.n), 0x5eed)), int(min(2*m.size/float64(len(m.auctions)), float64(m.n), 50)+0.5)
		bids, tables := make([]float64, max(size, 2)), make([]table, simulatedAuctions)
		var mean table
		for i := range tables {
			shock := curve.Locate(record.ShockScores, distuv.UnitNormal.Quantile((float64(i)+0.5)/simulatedAuctions)).In(logs)
			for j := range bids {
				bids[j] = curve.Locate(sieveRanks, random.Float64()).In(strategy.Bids) * math.Exp(shock+s.centre-s.medianLog(strategy))
			}
			tables[i] = s.pairs(bids)
			mean.add(&tables[i], 1.0/simulatedAuctions)
		}
		rows := blas64.General{Rows: simulatedAuctions, Cols: tableLength, Stride: tableLength}
		for i := range tables {
			tables[i].add(&mean, -1)
			rows.Data = tables[i].flatten(rows.Data, math.Sqrt(float64(len(bids))/2/simulatedAuctions))
		}
		covariance := blas64.Symmetric{N: tableLength, Stride: tableLength, Uplo: blas.Upper, Data: make([]float64, tableLength*tableLength)}
		for i := range tableLength {
			covariance.Data[i*tableLength+i] = ridge / (noise * noise)
		}
		blas64.Syrk(blas.Trans, 1/(noise*noise), rows, 1, covariance)
		if factor, ok := lapack64.Potrf(covariance); ok {
			m.weights = &factor
		}
	})
}

// whiten weighs a count's residuals in place or, with back, turns a direction among weighted
// residuals into one among plain ones.
func (m *moments) whiten(residuals []float64, back bool) {
	if m.weights != nil {
		blas64.Trsv(map[bool]blas.Transpose{false: blas.Trans, true: blas.NoTrans}[back], *m.weights, blas64.Vector{N: tableLength, Inc: 1, Data: residuals})
	}
}
