package equilibrium

import (
	"math"

	"github.com/auctiondb/auctiondb/core/internal/curve"
)

// Strategy is who bids what: rising tables of values and bids over ranks from 0
// to 1.
type Strategy struct {
	Rivalry             Rivalry
	Ranks, Values, Bids []float64
}

// Solve finds the equilibrium bids b(v) = v - ∫ W(x) dx / W(v), where W is
// logWinning's exponential and the integral starts at the lowest value. Between two
// ranks it takes values as linear and W as a power of beaten, which is exact for
// uniform values.
func Solve(rivalry Rivalry, ranks, values []float64) *Strategy {
	bids := make([]float64, len(ranks))
	bids[0] = values[0]
	if n := rivalry.Counts[0].N; len(rivalry.Counts) == 1 && rivalry.Theta == 1 && rivalry.Belief == nil && n > 1 && n <= 32 {
		// Then W is a small whole power, and its mean a short geometric sum.
		var markup float64
		for k := 1; k < len(ranks); k++ {
			ratio, fall, sum := 1.0, 1.0, 1.0
			if to := rivalry.beaten(ranks[k]); to > 0 {
				ratio = rivalry.beaten(ranks[k-1]) / to
			}
			for range n - 1 {
				fall *= ratio
				sum += fall
			}
			markup = markup*fall + (values[k]-values[k-1])*sum/float64(n)
			bids[k] = min(max(values[k]-markup, bids[k-1]), values[k])
		}
		return &Strategy{rivalry, ranks, values, bids}
	}
	markup, logWin := 0.0, rivalry.logWinning(ranks[0])
	for k := 1; k < len(ranks); k++ {
		next := rivalry.logWinning(ranks[k])
		fall, mean := rivalry.step(ranks[k-1], ranks[k], logWin-next)
		markup = markup*fall + (values[k]-values[k-1])*mean
		bids[k] = min(max(values[k]-markup, bids[k-1]), values[k])
		logWin = next
	}
	return &Strategy{rivalry, ranks, values, bids}
}

// step returns W at one rank, and its mean up to the next, as shares of W at that next
// one. logFall is the logarithm of the first.
func (r Rivalry) step(rank, next, logFall float64) (fall, mean float64) {
	from, to := r.beaten(rank), r.beaten(next)
	switch step := (to - from) / to; {
	case to == from:
		return 1, 1
	case from == 0:
		return math.Exp(logFall), 1 / (1 + to/r.Participation/r.Shade(next))
	default:
		logRatio := math.Log1p(-step)
		return math.Exp(logFall), -math.Expm1(logFall+logRatio) / (step * (1 + logFall/logRatio))
	}
}

// Bid returns the bid of a value under a reserve, which may be -Inf for the
// strategy as it stands. It is NaN for a value that does not bid, or that lies
// outside the tables.
//
// A reserve r at rank ρ adds (r - b(ρ)) W(ρ)/W(τ) to the bid at rank τ. This
// needs no value from the top tail, where estimates are worst.
func (s *Strategy) Bid(value, reserve float64) float64 {
	if value < reserve || !curve.Covers(s.Values, value) {
		return math.NaN()
	}
	place := curve.Locate(s.Values, value)
	bid := place.In(s.Bids)
	if reserve <= s.Bids[0] {
		return bid
	}
	cut := curve.Locate(s.Values, reserve)
	if cut == place {
		return reserve
	}
	ratio := math.Exp(s.Rivalry.logWinning(cut.In(s.Ranks)) - s.Rivalry.logWinning(place.In(s.Ranks)))
	return min(max(bid+(reserve-cut.In(s.Bids))*ratio, reserve), value)
}

// BidDensity returns the density at each bid. In equilibrium, bids have
// the slope (value - bid) / Shade over ranks.
func (s *Strategy) BidDensity() []float64 {
	density := make([]float64, len(s.Ranks))
	for k := len(density) - 1; k >= 0; k-- {
		density[k] = s.Rivalry.Shade(s.Ranks[k]) / (s.Values[k] - s.Bids[k])
		if k+1 < len(density) && (math.IsNaN(density[k]) || math.IsInf(density[k], 0)) {
			density[k] = density[k+1]
		}
	}
	return density
}
