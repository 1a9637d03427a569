package equilibrium

import (
	"math"

	"github.com/auctiondb/auctiondb/core/internal/curve"
)

// Outcome is what one auction yields on average.
type Outcome struct {
	Payment float64 // by the winner
	NoSale  float64 // a chance
	Value   float64 // to the winner; 0 without a sale
}

// Add adds a share of another outcome.
func (o *Outcome) Add(share float64, other Outcome) {
	o.Payment += share * other.Payment
	o.NoSale += share * other.NoSale
	o.Value += share * other.Value
}

// Outcomes tabulates a strategy's outcome by reserve. It keeps the changes apart
// from the base, because with many bidders they are below the base's precision.
type Outcomes struct {
	// Base is the outcome of the strategy as it stands.
	Base Outcome
	// Reserves rises from the lowest bid through all values.
	Reserves               []float64
	payment, noSale, value []float64
}

// Outcomes works out what happens when the bidders who turn up are those of
// actual, which need not be the rivalry that they bid against.
//
// With H the distribution of the top rank, a reserve at rank ρ changes the
// payment by (v(ρ) - b(ρ)) J(ρ) - ∫₀^ρ b dH, where J(ρ) = W(ρ) ∫_ρ^1 dH/W.
func (s *Strategy) Outcomes(actual Rivalry) *Outcomes {
	size := len(s.Ranks)
	o := &Outcomes{
		Reserves: append([]float64{s.Bids[0]}, s.Values...),
		payment:  make([]float64, size+1), noSale: make([]float64, size+1), value: make([]float64, size+1),
	}
	payment, noSale, value := o.payment[1:], o.noSale[1:], o.value[1:]
	o.Base.NoSale = actual.Top(0)
	top := o.Base.NoSale
	for k := 1; k < size; k++ {
		// Simpson's rule gives the mean of H over the step, and so the centre of dH.
		next := actual.Top(s.Ranks[k])
		mass, centre := next-top, 0.5
		if mass > 1e-9*next {
			centre = (5*next - 4*actual.Top((s.Ranks[k-1]+s.Ranks[k])/2) - top) / 6 / mass
		}
		at := curve.Place{Index: k - 1, Share: centre}
		payment[k] = payment[k-1] - mass*at.In(s.Bids)
		value[k] = value[k-1] - mass*at.In(s.Values)
		noSale[k], top = noSale[k-1]+mass, next
	}
	o.Base.Payment, o.Base.Value = -payment[size-1], -value[size-1]

	j, above := 0.0, s.Rivalry.logWinning(1)
	for k := size - 2; k >= 0; k-- {
		logWin, middle := s.Rivalry.logWinning(s.Ranks[k]), (s.Ranks[k]+s.Ranks[k+1])/2
		if math.IsInf(logWin, -1) {
			break
		}
		step := actual.Participation * math.Exp(actual.logChance(middle)+logWin-s.Rivalry.logWinning(middle))
		j = j*math.Exp(logWin-above) + (s.Ranks[k+1]-s.Ranks[k])*step
		payment[k] += (s.Values[k] - s.Bids[k]) * j
		above = logWin
	}
	return o
}

// Change returns how a reserve, located in Reserves, moves the Base.
func (o *Outcomes) Change(reserve curve.Place) Outcome {
	return Outcome{reserve.In(o.payment), reserve.In(o.noSale), reserve.In(o.value)}
}
