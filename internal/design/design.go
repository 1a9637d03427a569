// Package design draws auctions whose equilibrium is known, for tests and for
// replication. It shares no code with the estimators or with model.Simulate: bids
// come from the textbook integral, by brute force.
package design

import (
	"cmp"
	"math"
	"math/rand/v2"
	"sort"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/auctiondb/auctiondb/core/auction"
)

// Law is a distribution of values.
type Law interface {
	CDF(x float64) float64
	Quantile(rank float64) float64
}

// Design is a symmetric first-price sale.
type Design struct {
	Name    string
	Values  Law
	N       int
	Reserve float64 // 0 for none
	CRRA    float64
	// Absent is the chance that a potential bidder does not enter.
	Absent float64
	// Belief, if not nil, is what bidders take Values to be.
	Belief Law
	// Shock is the standard deviation of a normal log shock to each auction.
	Shock float64

	values, bids []float64
}

// New solves for the bids: b(v) = v - ∫ F^k / F(v)^k, with k = (n-1)/(1-crra).
func New(d Design) *Design {
	const steps = 40_000
	k, lowest := float64(d.N-1)/(1-d.CRRA), d.Values.Quantile(1e-9)
	if d.Reserve != 0 {
		lowest = d.Reserve
	}
	// Steps grow with the value, to serve long tails.
	span := d.Values.Quantile(1-1e-9) - lowest
	win := func(v float64) float64 { return math.Pow(d.Absent+(1-d.Absent)*cmp.Or(d.Belief, d.Values).CDF(v), k) }
	d.values, d.bids = []float64{lowest}, []float64{lowest}
	var integral float64
	for i := 1; i <= steps; i++ {
		from, to := d.values[i-1], lowest+span*math.Pow(float64(i)/steps, 2)
		integral += (to - from) * (win(from) + 4*win((from+to)/2) + win(to)) / 6
		d.values, d.bids = append(d.values, to), append(d.bids, to-integral/win(to))
	}
	return &d
}

// Bid returns the equilibrium bid, or NaN below the reserve.
func (d *Design) Bid(value float64) float64 {
	if d.Reserve != 0 && value < d.Reserve {
		return math.NaN()
	}
	i := min(max(sort.SearchFloat64s(d.values, value), 1), len(d.values)-1)
	return d.bids[i-1] + (d.bids[i]-d.bids[i-1])*(value-d.values[i-1])/(d.values[i]-d.values[i-1])
}

// Excluded returns the share of values below the reserve.
func (d *Design) Excluded() float64 {
	if d.Reserve == 0 {
		return 0
	}
	return d.Values.CDF(d.Reserve)
}

// Draw appends auctions to a sample, without the bidders who stay out, and
// returns the values behind the new rows.
func (d *Design) Draw(random *rand.Rand, auctions int, to *auction.Sample) (values []float64) {
	var id int64
	if len(to.Auctions) > 0 {
		id = to.Auctions[len(to.Auctions)-1]
	}
	for range auctions {
		id++
		shock := 1.0
		if d.Shock > 0 {
			shock = math.Exp(d.Shock * random.NormFloat64())
		}
		for range d.N {
			value := d.Values.Quantile(1e-9 + (1-2e-9)*random.Float64())
			if d.Absent > 0 && random.Float64() < d.Absent {
				continue
			}
			if bid := d.Bid(value); !math.IsNaN(bid) {
				to.Bids, to.Counts, to.Auctions = append(to.Bids, shock*bid), append(to.Counts, d.N), append(to.Auctions, id)
				values = append(values, shock*value)
			}
		}
	}
	return values
}

// Sample returns auctions drawn from a seed, and their values.
func (d *Design) Sample(seed uint64, auctions int) (sample auction.Sample, values []float64) {
	values = d.Draw(Random(seed), auctions, &sample)
	return sample, values
}

// Random returns a seeded generator.
func Random(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0x5eed)) }

// Uniform is the law on [0, 1].
var Uniform = distuv.Uniform{Min: 0, Max: 1}

// Power has the CDF v^a on [0, 1].
type Power float64

// CDF implements Law.
func (a Power) CDF(x float64) float64 { return math.Pow(min(max(x, 0), 1), float64(a)) }

// Quantile implements Law.
func (a Power) Quantile(rank float64) float64 { return math.Pow(rank, 1/float64(a)) }

// Linear has the density 1 + Tilt (1 - 2x) on [0, 1], moved up by Shift.
type Linear struct{ Tilt, Shift float64 }

// CDF implements Law.
func (l Linear) CDF(x float64) float64 {
	x = min(max(x-l.Shift, 0), 1)
	return x + l.Tilt*x*(1-x)
}

// Quantile implements Law.
func (l Linear) Quantile(rank float64) float64 {
	return l.Shift + 2*rank/(1+l.Tilt+math.Sqrt((1+l.Tilt)*(1+l.Tilt)-4*l.Tilt*rank))
}

// Mixture is half one law and half another.
type Mixture [2]Law

// CDF implements Law.
func (m Mixture) CDF(x float64) float64 { return (m[0].CDF(x) + m[1].CDF(x)) / 2 }

// Quantile implements Law.
func (m Mixture) Quantile(rank float64) float64 {
	low, high := min(m[0].Quantile(rank), m[1].Quantile(rank)), max(m[0].Quantile(rank), m[1].Quantile(rank))
	for range 45 {
		if middle := (low + high) / 2; m.CDF(middle) < rank {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}
