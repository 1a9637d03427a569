package entry_test

import (
	"fmt"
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
	for _, c := range []struct {
		name             string
		law              powerLaw
		auctions         int
		theta            float64
		counts           []int
		low, high, error float64
	}{
		{"design 1 size", chapter3(1, 0), 400, 0.5, []int{4, 5}, 0.05, 0.05, 0.069},
		{"design 1 power", chapter3(1, 1), 400, 0.5, []int{4, 5}, 0.71, 1, 1},
		{"design 2 size", chapter3(2, 0), 400, 0.5, []int{4, 5}, 0.05, 0.05, 0.0555},
		{"design 2 power", chapter3(2, 1), 400, 0.5, []int{4, 5}, 0.955, 1, 1},
		{"size if risk neutral", chapter3(2, 0), 600, 1, []int{2, 3, 5}, 0.02, 0.08, 0.02},
		{"size if the covariate follows n", linked, 1500, 0.6, []int{2, 3, 4}, 0.02, 0.08, 0.02},
	} {
		for _, method := range []entry.Method{entry.Spline, entry.Kernel} {
			t.Run(fmt.Sprint(c.name, map[entry.Method]string{entry.Kernel: ", kernel"}[method]), func(t *testing.T) {
				t.Parallel()
				runs, draws, rejected, squares := 12, 39, 0, 0.0
				if runs > 12 {
					draws = 199
				}
				for seed := range runs {
					o := entry.TestOptions{Options: auction.Options{Boot: draws, Seed: new(int64(seed))}, Method: method}
					m := design.Must(entry.Test(t.Context(), c.law.draw(seed, c.auctions, c.theta, c.counts...), o))
					if squares += math.Pow(read(m, "theta")-c.theta, 2) / float64(runs); read(m, "p_value") <= 0.05 {
						rejected++
					}
				}
				if t.Logf("mean squared error of θ: %.4f", squares); method == entry.Kernel {
					design.Rate(t, "rejections", rejected, runs, c.low/3, max(c.high, 0.1))
					return
				}
				design.Rate(t, "rejections", rejected, runs, c.low, c.high)
				design.Near(t, "the mean squared error of θ", squares, 0, c.error*(1+3/math.Sqrt(float64(runs))))
			})
		}
	}
}
