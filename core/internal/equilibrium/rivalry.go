// Package equilibrium is the theory of a symmetric first-price sale: bids from
// values, and outcomes under a reserve. Procurement is a sale with every amount
// negated. A rank is a place among the bidders who bid.
package equilibrium

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

// Count is a number of potential bidders, and its share of auctions.
type Count struct {
	N     int     `json:"n"`
	Share float64 `json:"share"`
}

// Rivalry is the competition that a bidder faces.
type Rivalry struct {
	// Counts has one entry if bidders know how many they are.
	Counts []Count
	// Participation is the chance that a potential bidder bids at all.
	Participation float64
	// Theta is 1 less the coefficient of relative risk aversion.
	Theta float64
	// Belief, if not nil, is what bidders go by instead of the truth. It needs one count.
	Belief *Belief
}

// Known returns the same rivalry among exactly n bidders.
func (r Rivalry) Known(n int) Rivalry {
	r.Counts = []Count{{N: n, Share: 1}}
	return r
}

// beaten is the chance that one potential rival bids below a rank, or not at all.
func (r Rivalry) beaten(rank float64) float64 { return 1 - r.Participation + r.Participation*rank }

// Top is the chance that no bid of an auction lies above a rank: Σ share z^n,
// where z is beaten.
func (r Rivalry) Top(rank float64) float64 {
	z, sum := r.beaten(rank), 0.0
	for _, c := range r.Counts {
		sum += c.Share * power(z, c.N)
	}
	return sum
}

// TopSlope is the derivative of Top by rank.
func (r Rivalry) TopSlope(rank float64) float64 {
	return r.Participation * math.Exp(r.logChance(rank))
}

// sums returns Σ share n z^(n-fewest), and the same with each term times n-1.
// The power of the fewest bidders is left out so that neither underflows.
func (r Rivalry) sums(z float64) (fewest int, chance, rivals float64) {
	fewest = r.Counts[0].N
	for _, c := range r.Counts {
		term := c.Share * float64(c.N) * power(z, c.N-fewest)
		chance += term
		rivals += term * float64(c.N-1)
	}
	return fewest, chance, rivals
}

// logChance is the logarithm of W = Σ share n z^(n-1), which is proportional to
// the chance of winning: a bidder is n times as likely to be in an auction of n.
func (r Rivalry) logChance(rank float64) float64 {
	z := r.beaten(rank)
	fewest, chance, _ := r.sums(z)
	if fewest == 1 {
		return math.Log(chance)
	}
	return math.Log(chance) + float64(fewest-1)*math.Log(z)
}

// logWinning is the logarithm of W^(1/θ), the weight that a bidder puts on winning,
// up to a constant.
func (r Rivalry) logWinning(rank float64) float64 {
	if n := r.Counts[0].N; r.Belief != nil && n > 1 {
		return float64(n-1) * r.Belief.Log(r.beaten(rank)) / r.Theta
	}
	return r.logChance(rank) / r.Theta
}

// Shade is θ W/W', so that value = bid + Shade × the slope of bids over ranks.
// With a known count it is θ (τ + (1-p)/p) / (n-1).
func (r Rivalry) Shade(rank float64) float64 {
	z := r.beaten(rank)
	_, chance, rivals := r.sums(z)
	if r.Belief != nil {
		rivals *= r.Belief.Slope(z)
	}
	return r.Theta * z * chance / rivals / r.Participation
}

// UniformSlope is the slope of bids in values, W' ∫W / W², if values are uniform and
// bidders risk neutral.
func (r Rivalry) UniformSlope(rank float64) float64 {
	z := r.beaten(rank)
	fewest, chance, rivals := r.sums(z)
	var integral float64
	for _, c := range r.Counts {
		integral -= c.Share * power(z, c.N-fewest) * math.Expm1(float64(c.N)*math.Log1p(-r.Participation*rank/z))
	}
	return rivals * integral / (chance * chance)
}

// AnyBid is the chance that at least one of n potential bidders bids, if each does
// with chance p.
func AnyBid(n int, p float64) float64 { return -math.Expm1(float64(n) * math.Log1p(-p)) }

// BidsPerAuction is the mean number of bids given that there is one. Auctions with
// none are rarely recorded.
func BidsPerAuction(n int, p float64) float64 { return float64(n) * p / AnyBid(n, p) }

// Binomial returns the chance of each number of bids from 0 to n, given that it is at least fewest.
func Binomial(n int, p float64, fewest int) []float64 {
	chances, ways := make([]float64, n+1), 1.0
	for bids := range chances {
		if bids >= fewest {
			chances[bids] = ways * power(p, bids) * power(1-p, n-bids)
		}
		ways *= float64(n-bids) / float64(bids+1)
	}
	floats.Scale(1/floats.Sum(chances), chances)
	return chances
}

func power(z float64, n int) float64 {
	result := 1.0
	for ; n > 0; n >>= 1 {
		if n&1 == 1 {
			result *= z
		}
		z *= z
	}
	return result
}

// CheckCRRA refuses a coefficient of relative risk aversion that gives no Theta.
func CheckCRRA(crra float64) error {
	if crra >= 0 && crra < 1 {
		return nil
	}
	return fmt.Errorf("'crra' is %g; give a number from 0 (risk neutral) to below 1", crra)
}
