package snp

import (
	"math"
	"math/big"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/auctiondb/auctiondb/core/internal/prepare"
)

const (
	// Up to two variables get a grid of Gauss-Legendre frequencies. More get fixed
	// quasi-random ones, in a range that narrows so that rows still have neighbours.
	gridPoints, randomFrequencies = 10, 64
	instrumentKappa               = 2.25
)

// instruments turn what goes with a bid into a vector, such that the product of
// two vectors is Π sinc(κ (Φ(x) - Φ(x'))): the paper's integral over the
// frequencies of the covariates. The variables are the terms, and a reserve that
// varies.
type instruments struct {
	terms                      []term
	reserveMean, reserveSpread float64
	frequencies                [][]float64 // one of each opposite pair
	roots                      []float64   // of their weights
}

// squash is Φ, the bounded one-to-one map of a standardised variable.
func squash(z float64) float64 { return 2 * math.Tanh(z/2) }

func newInstruments(s *setup, cells []prepare.Cell) instruments {
	in, variables := instruments{terms: s.terms}, len(s.terms)
	if s.reserved {
		mean, spread := moments(cells, func(c *prepare.Cell) float64 { return c.Reserve })
		if spread > 1e-9*s.spread {
			in.reserveMean, in.reserveSpread = mean, spread
			variables++
		}
	}
	nodes, weights := make([]float64, gridPoints), make([]float64, gridPoints)
	quad.Legendre{}.FixedLocations(nodes, weights, -instrumentKappa, instrumentKappa)
	floats.Scale(1/floats.Sum(weights), weights)
	add := func(weight float64, frequency ...float64) {
		in.frequencies, in.roots = append(in.frequencies, frequency), append(in.roots, math.Sqrt(weight))
	}
	for i := 0; variables <= 2 && i < gridPoints/2; i++ {
		if variables == 1 {
			add(2*weights[i], nodes[i])
		}
		for j := 0; variables == 2 && j < gridPoints; j++ {
			add(2*weights[i]*weights[j], nodes[i], nodes[j])
		}
	}
	for i := 0; variables > 2 && i < randomFrequencies; i++ {
		// A Weyl sequence: square multiples of the square roots of primes.
		frequency, prime := make([]float64, variables), int64(1)
		for k := range frequency {
			for prime++; !big.NewInt(prime).ProbablyPrime(0); prime++ {
			}
			_, share := math.Modf(float64((i+1)*(i+1)) * math.Sqrt(float64(prime)))
			frequency[k] = (2*share - 1) * instrumentKappa * math.Sqrt(2/float64(variables))
		}
		add(1.0/randomFrequencies, frequency...)
	}
	return in
}

func (in *instruments) size() int { return max(2*len(in.roots), 1) }

// fill writes a cell's vector. variables is scratch space for one more than the terms.
func (in *instruments) fill(vector, variables []float64, c *prepare.Cell) {
	vector[0] = 1
	for k, t := range in.terms {
		variables[k] = squash(t.of(c))
	}
	if in.reserveSpread > 0 {
		variables[len(in.terms)] = squash((c.Reserve - in.reserveMean) / in.reserveSpread)
	}
	for i, frequency := range in.frequencies {
		sin, cos := math.Sincos(floats.Dot(frequency, variables[:len(frequency)]))
		vector[2*i], vector[2*i+1] = in.roots[i]*cos, in.roots[i]*sin
	}
}
