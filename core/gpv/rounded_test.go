package gpv_test

import (
	"math"
	"testing"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/gpv"
	"github.com/auctiondb/auctiondb/core/model"
	"github.com/auctiondb/auctiondb/internal/design"
)

// Bids are uniform on [10, 60], so values are uniform on [10, 110].
func TestAPartlyFilledLastPriceDoesNotBendTheTail(t *testing.T) {
	for name, top := range map[string][][2]float64{
		"near the end": {{59.99, 3000}, {60, 1}},
		"twice":        {{59.975, 2000}, {59.97501, 2000}, {60, 1}},
	} {
		var s auction.Sample
		add := func(bid, weight float64) {
			s.Bids, s.Counts, s.Weights = append(s.Bids, bid), append(s.Counts, 2), append(s.Weights, weight)
		}
		for step := range 999 {
			add(10.025+0.05*float64(step), 4000)
		}
		for _, row := range top {
			add(row[0], row[1])
		}
		values := design.Must(fit(t, s, gpv.Options{}).Distribution(&model.Query{}))
		for rank, tolerance := range map[float64]float64{0.9: 0.002, 0.99: 0.005, 1: 0.15} {
			if got, want := values.Quantile(rank), 10+100*rank; math.Abs(got/want-1) > tolerance {
				t.Errorf("%s: the value at rank %g is %g, want %g", name, rank, got, want)
			}
		}
	}
}
