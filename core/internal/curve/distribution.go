package curve

import (
	"math"

	"github.com/auctiondb/auctiondb/core/internal/order"
)

// Distribution is a quantile function and its density, as tables. Its readers
// give NaN where the data say nothing.
type Distribution struct {
	// Ranks rises to 1. It starts above 0 if a reserve hides the lowest values.
	Ranks, X, Density []float64
	// Floor is the rank below which the tables only extrapolate.
	Floor float64
}

// maxExtrapolated is the largest Floor for which there is still a mean.
const maxExtrapolated = 0.25

// Lowest is the lowest rank that the data identify.
func (d *Distribution) Lowest() float64 { return max(d.Floor, d.Ranks[0]) }

// below reports whether x lies under everything that the data identify.
func (d *Distribution) below(x float64) bool {
	if d.Floor > d.Ranks[0] {
		return x < d.Quantile(d.Floor)-Slack(d.X)
	}
	return x < d.X[0] && x < d.X[0]-Slack(d.X)
}

// CDF returns the share at or below x.
func (d *Distribution) CDF(x float64) float64 {
	if d.Lowest() > 0 && d.below(x) {
		return math.NaN()
	}
	return Locate(d.X, x).In(d.Ranks)
}

// PDF returns the density at x.
func (d *Distribution) PDF(x float64) float64 {
	switch {
	case d.Lowest() > 0 && d.below(x):
		return math.NaN()
	case !Covers(d.X, x):
		return 0
	}
	return Locate(d.X, x).In(d.Density)
}

// Quantile returns the point at a rank.
func (d *Distribution) Quantile(rank float64) float64 {
	if rank < d.Lowest()-1e-12 {
		return math.NaN()
	}
	return Locate(d.Ranks, rank).In(d.X)
}

// Mean returns the expected value.
func (d *Distribution) Mean() float64 {
	if d.Ranks[0] > 0 || d.Floor > maxExtrapolated {
		return math.NaN()
	}
	var mean float64
	for k := 1; k < len(d.X); k++ {
		mean += (d.Ranks[k] - d.Ranks[k-1]) * (d.X[k] + d.X[k-1]) / 2
	}
	return mean
}

// Mix returns the mixture of parts with shares that sum to 1.
func Mix(parts []*Distribution, shares []float64) *Distribution {
	if len(parts) == 1 {
		return parts[0]
	}
	mix := &Distribution{}
	// Many parts make a smooth mixture, which needs only some of their knots.
	stride := 1 + len(parts)/4
	for j, part := range parts {
		mix.X = append(mix.X, part.X[0], part.X[len(part.X)-1])
		for k := 1 + j%stride; k < len(part.X)-1; k += stride {
			mix.X = append(mix.X, part.X[k])
		}
		mix.Floor += shares[j] * part.Floor
	}
	order.Floats(mix.X)
	mix.Ranks, mix.Density = make([]float64, len(mix.X)), make([]float64, len(mix.X))
	for j, part := range parts {
		var place Place
		low, high := part.X[0], part.X[len(part.X)-1]
		for i, x := range mix.X {
			place = place.Advance(part.X, x)
			if i == 0 {
				place = Place{} // the foot of any atom at the lowest point
			}
			mix.Ranks[i] += shares[j] * place.In(part.Ranks)
			if x >= low && x <= high {
				mix.Density[i] += shares[j] * place.In(part.Density)
			}
		}
	}
	top := mix.Ranks[len(mix.Ranks)-1]
	for i := range mix.Ranks {
		mix.Ranks[i] /= top
	}
	return mix
}
