package equilibrium

import (
	"math"

	"github.com/auctiondb/auctiondb/core/internal/curve"
)

// Utility is a utility U of the surplus z, as a table of its elasticity z U'/U over
// log z. That is θ for a power, and is taken as constant beyond the table.
type Utility struct{ LogSurpluses, Elasticities []float64 }

// Elasticity returns z U'/U.
func (u *Utility) Elasticity(surplus float64) float64 {
	return curve.Locate(u.LogSurpluses, math.Log(surplus)).In(u.Elasticities)
}

// Log returns log U, up to a constant.
func (u *Utility) Log(surplus float64) float64 {
	x, from, sum := math.Log(surplus), u.LogSurpluses[0], 0.0
	if x <= from {
		return (x - from) * u.Elasticities[0]
	}
	for k := 1; k < len(u.LogSurpluses) && from < x; k++ {
		to := min(u.LogSurpluses[k], x)
		sum, from = sum+(to-from)*u.Elasticity(math.Exp((from+to)/2)), to
	}
	return sum + (x-from)*u.Elasticities[len(u.Elasticities)-1]
}

// Solve is the package's Solve for bidders who buy a volume of units at their bids.
// Over each step, θ is the elasticity at the surplus in its middle.
func (u *Utility) Solve(rivalry Rivalry, volume float64, ranks, values []float64) *Strategy {
	bids := make([]float64, len(ranks))
	bids[0] = values[0]
	var markup float64
	for k := 1; k < len(ranks); k++ {
		next := markup
		for range 3 {
			rivalry.Theta = u.Elasticity(volume * (markup + next) / 2)
			fall, mean := rivalry.step(ranks[k-1], ranks[k], rivalry.logWinning(ranks[k-1])-rivalry.logWinning(ranks[k]))
			next = markup*fall + (values[k]-values[k-1])*mean
		}
		markup = next
		bids[k] = min(max(values[k]-markup, bids[k-1]), values[k])
	}
	return &Strategy{rivalry, ranks, values, bids}
}
