package entry

import (
	"math"
	"slices"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/equilibrium"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
)

// fillCounts gives rows without a count the most rows of any auction among them, and
// returns that number too, or 0 if there are none.
func fillCounts(s auction.Sample) (counts []int, most int) {
	if counts = slices.Clone(s.Counts); counts == nil {
		counts = make([]int, len(s.Bids))
	}
	if len(counts) != len(s.Auctions) { // which prepare refuses
		return s.Counts, 0
	}
	rows := map[int64]int{}
	for i, id := range s.Auctions {
		if counts[i] == 0 && id != auction.NoID {
			rows[id]++
			most = max(most, rows[id])
		}
	}
	for i, n := range counts {
		if n == 0 {
			counts[i] = max(most, 1)
		}
	}
	return counts, most
}

// warnOfGuess says that the count was estimated, and whether one more potential
// bidder could well have gone unseen.
func (e *estimator) warnOfGuess(data *prepare.Grouped, r *record.Record) {
	i := slices.IndexFunc(data.Groups, func(g prepare.Group) bool { return g.N == e.guessed })
	if i < 0 {
		return
	}
	p, n := &r.Populations[i], e.guessed
	rate := p.Participation * float64(n) / float64(n+1) // at which n+1 make about as many bids
	doubt := ""
	if unseen := math.Exp(-p.Auctions * math.Pow(rate, float64(n+1)) / equilibrium.AnyBid(n+1, rate)); unseen > 0.05 {
		doubt = "; so few bid that it may well be larger, so give n if you know it"
	}
	r.Warnf("where n is NULL, it is estimated as %d, the most rows in one auction%s", n, doubt)
}

// warnOfTurnout compares the variance of each auction's number of bids with that of a
// binomial, given at least one bid.
func warnOfTurnout(data *prepare.Grouped, counts []count, r *record.Record) {
	var squares, expected, auctions float64
	for _, cell := range data.Turnout() {
		i, found := slices.BinarySearchFunc(counts, cell.N, func(c count, n int) int { return c.n - n })
		if !found {
			continue
		}
		p, n := counts[i].participation, float64(cell.N)
		mean := equilibrium.BidsPerAuction(cell.N, p)
		squares += math.Pow(float64(cell.Turnout)-mean, 2)
		expected, auctions = expected+mean*(1-p+n*p-mean), auctions+1
	}
	if ratio := squares / expected; expected > 0 && ratio > 1.2+5*math.Sqrt(2/auctions) {
		r.Warnf("the number of bids varies %.1f times as much between auctions as independent entry allows; "+
			"auctions may differ in their appeal, or n may not be their number of potential bidders", ratio)
	}
}
