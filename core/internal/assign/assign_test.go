package assign

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/auctiondb/auctiondb/internal/design"
)

func TestChancesEqualTheSumOverPermutations(t *testing.T) {
	random := design.Random(1)
	for _, c := range []struct {
		bidders []int
		bids    int
	}{{[]int{1, 1}, 2}, {[]int{3, 3}, 6}, {[]int{2, 1, 4}, 7}, {[]int{1, 1, 1, 1, 1}, 5}, {[]int{2, 3}, 3}} {
		types := len(c.bidders)
		var slots []int
		for t, count := range c.bidders {
			slots = append(slots, slices.Repeat([]int{t}, count)...)
		}
		densities := make([]float64, c.bids*types)
		for i := range densities {
			densities[i] = random.ExpFloat64()
		}
		clear(densities[1:types]) // the first bidder is known
		want, total := make([]float64, len(densities)), 0.0
		for _, order := range combin.Permutations(len(slots), c.bids) {
			product := 1.0
			for bid, slot := range order {
				product *= densities[bid*types+slots[slot]]
			}
			total += product
			for bid, slot := range order {
				want[bid*types+slots[slot]] += product
			}
		}
		design.Near(t, "the logarithm of the sum", NewSolver(c.bidders).Solve(densities), math.Log(total), 1e-12)
		for i := range want {
			design.Near(t, "a chance", densities[i], want[i]/total, 1e-12)
		}
	}
}
