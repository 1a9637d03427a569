package gpv

import (
	"math"

	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
)

const (
	minParticipation = 1e-4
	// borrowedAuctions at the pooled rate are added to each count, so that one
	// with few auctions cannot land on 0 or 1.
	borrowedAuctions = 10
)

// bidsPerAuction is the mean of a binomial truncated at one bid: auctions with
// no bid are rarely recorded.
func bidsPerAuction(n int, p float64) float64 {
	return float64(n) * p / anyBid(n, p)
}

func anyBid(n int, p float64) float64 { return -math.Expm1(float64(n) * math.Log1p(-p)) }

// invert returns the least x in [0, 1] at which a rising function reaches y.
func invert(f func(float64) float64, y float64) float64 {
	low, high := 0.0, 1.0
	for range 52 {
		if middle := (low + high) / 2; f(middle) < y {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}

// participation returns the chance of bidding, for each tally. The likelihood is
// highest where the expected number of bids equals the observed one.
func (e *estimator) participation(tallies []prepare.Tally) ([]float64, error) {
	pooled := 1.0
	if e.Rivals != Actual && e.Participation > 0 {
		pooled = e.Participation
	}
	if e.estimatesParticipation() {
		var bids float64
		for _, t := range tallies {
			bids += t.Bids
		}
		pooled = invert(func(p float64) (expected float64) {
			for _, t := range tallies {
				expected += t.Auctions * bidsPerAuction(t.N, p)
			}
			return expected
		}, bids)
	}
	if pooled < minParticipation {
		return nil, record.Unfitf(record.NotIdentified,
			"no auction has two bids, so the share of bidders who pass the reserve is unknown; add 'participation'")
	}
	if pooled > 1-1e-9 {
		pooled = 1
	}
	rates := make([]float64, len(tallies))
	for i, t := range tallies {
		rates[i] = pooled
		if e.estimatesParticipation() && e.Rivals == Known && pooled < 1 && len(tallies) > 1 {
			mean := (t.Bids + borrowedAuctions*bidsPerAuction(t.N, pooled)) / (t.Auctions + borrowedAuctions)
			rates[i] = max(invert(func(p float64) float64 { return bidsPerAuction(t.N, p) }, mean), minParticipation)
		}
	}
	return rates, nil
}
