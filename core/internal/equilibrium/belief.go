package equilibrium

import (
	"math"

	"github.com/auctiondb/auctiondb/core/internal/curve"
)

// Belief is what bidders take a rival's CDF Fb to be where the true one is F. It is a
// table of log Fb over log F, continued below its start as a power.
type Belief struct{ logTrue, logBelieved, slopes []float64 }

// minSlope keeps the shading finite where a belief gives a value no density.
const minSlope = 1e-9

// BeliefFromSlopes takes d log Fb / d log F, the ratio of the two reverse hazard rates,
// at rising shares F that end at 1. Fb is 1 there too.
func BeliefFromSlopes(shares, slopes []float64) *Belief {
	if shares[0] == 0 {
		shares, slopes = shares[1:], slopes[1:]
	}
	b := &Belief{make([]float64, len(shares)), make([]float64, len(shares)), slopes}
	for k := len(shares) - 2; k >= 0; k-- {
		b.logTrue[k] = math.Log(shares[k])
		b.logBelieved[k] = b.logBelieved[k+1] - (b.logTrue[k+1]-b.logTrue[k])*(slopes[k]+slopes[k+1])/2
	}
	return b
}

// BeliefFromShares takes Fb at rising shares F.
func BeliefFromShares(shares, believed []float64) *Belief {
	b := &Belief{}
	for k, share := range shares {
		if last := len(b.logTrue) - 1; share > 0 && believed[k] > 1e-14*share && (last < 0 || math.Log(share) > b.logTrue[last]) {
			b.logTrue, b.logBelieved = append(b.logTrue, math.Log(share)), append(b.logBelieved, math.Log(believed[k]))
		}
	}
	if len(b.logTrue) < 2 {
		return nil
	}
	b.slopes = curve.Slopes(b.logTrue, b.logBelieved)
	return b
}

// Log returns log Fb.
func (b *Belief) Log(share float64) float64 {
	x := math.Log(share)
	if x < b.logTrue[0] {
		return b.logBelieved[0] + (x-b.logTrue[0])*max(b.slopes[0], minSlope)
	}
	return curve.Locate(b.logTrue, x).In(b.logBelieved)
}

// Slope returns d log Fb / d log F.
func (b *Belief) Slope(share float64) float64 {
	return max(curve.Locate(b.logTrue, math.Log(share)).In(b.slopes), minSlope)
}
