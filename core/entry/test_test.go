package entry_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/entry"
	"github.com/auctiondb/auctiondb/core/model"
	"github.com/auctiondb/auctiondb/internal/design"
)

func read(m *model.Model, name string) float64 { return design.Must(m.Stat(name, &model.Query{})) }

// powerLaw gives an auction's covariate, and values with the CDF (v/top)^power.
type powerLaw func(random *rand.Rand, n float64) (z, top, power float64)

// chapter3 returns the two designs. Values depend on n unless a is 0.
func chapter3(number int, a float64) powerLaw {
	return func(random *rand.Rand, n float64) (z, top, power float64) {
		if number == 1 {
			z = 10 + random.NormFloat64()
			return z, (z + a*n) * (z + a*n), 1
		}
		z = 2 + 2*random.Float64()
		return z, 1, z * (1 + a*(7-n))
	}
}

// draw uses the closed form of the bid, s(n-1) v / (s(n-1) + θ).
func (law powerLaw) draw(seed, auctions int, theta float64, counts ...int) (s auction.Sample) {
	random, x := design.Random(uint64(seed)), auction.Numeric{Name: "z"}
	for id := range auctions {
		n := counts[random.IntN(len(counts))]
		z, top, power := law(random, float64(n))
		for range n {
			value, strength := top*math.Pow(1-random.Float64(), 1/power), power*float64(n-1)
			s.Bids, s.Counts, s.Auctions = append(s.Bids, strength*value/(strength+theta)), append(s.Counts, n), append(s.Auctions, int64(id))
			x.Values = append(x.Values, z)
		}
	}
	s.Numeric = []auction.Numeric{x}
	return s
}

func TestTestHasSizeAndPower(t *testing.T) {
	linked := func(random *rand.Rand, n float64) (z, top, power float64) { // z rises with n, and changes the shape
		z = random.Float64() + n/6
		return z, 1 + z*z, z
	}
	cases := []struct {
		law      powerLaw
		auctions int
		theta    float64
		counts   []int
		null     bool
		error    float64 // a limit for the mean squared error of θ
	}{
		{chapter3(1, 0), 400, 0.5, []int{4, 5}, true, 0.069},
		{chapter3(2, 0), 400, 0.5, []int{4, 5}, true, 0.0555},
		{chapter3(2, 0), 600, 1, []int{2, 3, 5}, true, 0.02},
		{linked, 1500, 0.6, []int{2, 3, 4}, true, 0.02},
		{law: chapter3(1, 2), auctions: 400, theta: 0.5, counts: []int{4, 5}},
		{law: chapter3(2, 1), auctions: 400, theta: 0.5, counts: []int{4, 5}},
	}
	for name, method := range map[string]entry.Method{"spline": entry.Spline, "kernel": entry.Kernel} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			const each = 5
			runs, rejected, errors := map[bool]int{}, map[bool]int{}, 0.0
			for i, c := range cases {
				for seed := each * i; seed < each*(i+1); seed++ {
					o := entry.TestOptions{Options: auction.Options{Boot: 19, Seed: new(int64(seed))}, Method: method}
					m := design.Must(entry.Test(t.Context(), c.law.draw(seed, c.auctions, c.theta, c.counts...), o))
					if runs[c.null]++; read(m, "p_value") <= 0.05 {
						rejected[c.null]++
					}
					if c.null {
						errors += math.Pow(read(m, "theta")-c.theta, 2) / c.error
					}
				}
			}
			design.Rate(t, "size", rejected[true], runs[true], 0, 0.05)
			design.Rate(t, "power", rejected[false], runs[false], map[entry.Method]float64{entry.Spline: 0.95, entry.Kernel: 0.75}[method], 1)
			if method == entry.Spline {
				design.Near(t, "the mean squared error of θ, over its limit", errors/float64(runs[true]), 0, 1)
			}
		})
	}
}
