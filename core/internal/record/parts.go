package record

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auctiondb/auctiondb/core/internal/curve"
	"github.com/auctiondb/auctiondb/core/internal/equilibrium"
)

// BeliefRanks are the ranks among those who bid at which a belief is stored. They are
// part of the model format.
var BeliefRanks = curve.Ranks(curve.Segments, 1e4)

// Belief is what bidders think of a rival's value, where that is not the truth.
type Belief struct {
	// Excluded is the share of values below a binding reserve.
	Excluded float64 `json:"excluded,omitempty"`
	// Slopes is d log Fb / d log F at BeliefRanks, and 1 for a correct belief.
	Slopes Positive `json:"slopes"`
}

// Table returns the belief, or nil for none.
func (b *Belief) Table() *equilibrium.Belief {
	if b == nil {
		return nil
	}
	shares := curve.Ranks(curve.Fine, 1e4)
	for k := range shares {
		shares[k] = 1 - (1-b.Excluded)*(1-shares[k])
	}
	return equilibrium.BeliefFromSlopes(shares, curve.RefinePositive(b.Slopes))
}

func (b *Belief) sound() bool {
	return b == nil || len(b.Slopes) == len(BeliefRanks) && positive(b.Slopes) && b.Excluded >= 0 && b.Excluded < 1
}

// Utility replaces a power utility. Bids and values are then for each unit of a volume.
type Utility struct {
	// Volume is the one that the curves are for.
	Volume float64 `json:"volume"`
	// Elasticities is z U'/U at each of the surpluses z, which end at the largest seen.
	LogSurpluses Rising   `json:"log_surpluses"`
	Elasticities Positive `json:"elasticities"`
}

// Table returns the utility.
func (u *Utility) Table() *equilibrium.Utility {
	return &equilibrium.Utility{LogSurpluses: u.LogSurpluses, Elasticities: u.Elasticities}
}

func (u *Utility) sound() bool {
	return u == nil || u.Volume > 0 && len(u.LogSurpluses) == len(u.Elasticities) && rising(u.LogSurpluses) && positive(u.Elasticities)
}

// ShockScores are the standard normal quantiles at whose ranks a shock is stored. They
// are part of the model format. ShockWeights integrate over them.
var ShockScores, ShockWeights = func() (scores, weights []float64) {
	scores = floats.Span(make([]float64, 81), -4, 4)
	for _, z := range scores {
		weights = append(weights, math.Exp(-z*z/2))
	}
	floats.Scale(1/floats.Sum(weights), weights)
	return scores, weights
}()

// Shock is a factor on all values and bids of an auction, which its bidders see and the
// data do not. Curves are for a shock of 1.
type Shock struct {
	// Logs holds its logarithm at ShockScores.
	Logs Rising `json:"logs"`
	// Lowest and Highest are the extremes of the bids, as in a sale, with their shocks.
	Lowest  float64 `json:"lowest"`
	Highest float64 `json:"highest"`
}

func (s *Shock) sound() bool {
	return s == nil || len(s.Logs) == len(ShockScores) && rising(s.Logs) && s.Logs[0] > -100 && s.Logs[len(s.Logs)-1] < 100 && s.Lowest <= s.Highest
}

func rising(table []float64) bool {
	return len(table) > 2 && slices.IsSorted(table) && finite(table[0]) && finite(table[len(table)-1])
}

func positive(table []float64) bool { return slices.Min(table) > 0 && finite(slices.Max(table)) }
