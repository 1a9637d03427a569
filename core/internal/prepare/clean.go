package prepare

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/internal/words"
)

// maxWeight keeps every rank distinct from 1 in a float64.
const maxWeight = 1e15

// Why a row is skipped. A missing covariate j is noCovariate + j.
const (
	usable = iota
	weightless
	noBid
	noWeight
	noAuction
	noReserve
	beyondReserve
	noCount
	lone
	noMark
	noCovariate
)

// clean fills in counts, checks every row, and keeps the usable ones.
func (d *Data) clean(s auction.Sample, r *record.Record) error {
	d.rows = rows{bids: s.Bids, n: s.Counts, frequency: s.Weights, reserve: s.Reserves, mark: d.rules.Marks}
	var names []string
	for _, x := range s.Numeric {
		d.numeric, names = append(d.numeric, x.Values), append(names, "x."+x.Name)
		d.index.Slopes = append(d.index.Slopes, record.Slope{Name: x.Name})
	}
	for _, c := range s.Categorical {
		factor, levels := numberLevels(c)
		d.factors, names = append(d.factors, factor), append(names, "i."+c.Name)
		d.index.Factors = append(d.index.Factors, record.Factor{Name: c.Name, Levels: levels})
	}
	if !slices.ContainsFunc(d.frequency, func(w float64) bool { return w != 1 }) {
		d.frequency = nil
	}
	var auctions int
	d.auction, auctions = numberAuctions(s.Auctions)
	if err := d.checkRows(names); err != nil {
		return err
	}
	if err := d.fillCounts(auctions); err != nil {
		return err
	}

	skipped := make([]float64, noCovariate+len(names))
	var chosen []int32 // nil until a row is skipped
	d.auctionBids = make([]int32, auctions)
	for i := range d.bids {
		reason := d.skip(i)
		if d.auction != nil && (reason == usable || reason > beyondReserve) {
			d.auctionBids[d.auction[i]]++
		}
		if reason == noWeight || d.frequency != nil && math.IsNaN(d.frequency[i]) {
			skipped[reason]++
		} else {
			skipped[reason] += weightAt(d.frequency, i)
		}
		if reason != usable && chosen == nil {
			chosen = make([]int32, i, len(d.bids))
			for row := range chosen {
				chosen[row] = int32(row)
			}
		} else if reason == usable && chosen != nil {
			chosen = append(chosen, int32(i))
		}
	}
	if chosen != nil {
		d.keep(chosen)
	}
	for _, count := range skipped {
		d.total += count
	}
	if d.total > maxWeight {
		return fmt.Errorf("'weight' sums to more than %g; it must count bids", maxWeight)
	}
	if d.frequency != nil { // rounded, as the order of the rows moves the last digits
		d.total = math.Round(d.total*1e3) / 1e3
	}
	d.explainSkipped(skipped, names, r)
	return d.compareCounts(r)
}

func (d *Data) checkRows(names []string) error {
	for j, column := range append([][]float64{d.bids, d.reserve}, d.numeric...) {
		for _, x := range column {
			if math.Abs(x) > auction.MaxAmount {
				name := append([]string{"bid", "reserve"}, names...)[j]
				return fmt.Errorf("'%s' is %g, beyond the limit of %g; use a larger unit", name, x, auction.MaxAmount)
			}
		}
	}
	for _, n := range d.n {
		if n < 0 || n > auction.MaxBidders {
			return fmt.Errorf("n is %d; give the number of bidders, from 1 to %d", n, auction.MaxBidders)
		}
	}
	for _, weight := range d.frequency {
		if weight < 0 {
			return fmt.Errorf("'weight' is %g; give the number of bids that the row stands for", weight)
		}
	}
	if d.frequency != nil && d.rules.Turnout {
		return errors.New("'weight' leaves the number of bids in an auction unclear, and 'reserve' needs that; " +
			"leave 'weight' out or, in gpv_fit, add 'participation'")
	}
	return nil
}

// fillCounts gives a row without a count the number of rows in its auction.
func (d *Data) fillCounts(auctions int) error {
	if d.n == nil {
		d.n = make([]int, len(d.bids))
	}
	var known, unknown bool
	for i, n := range d.n {
		if !math.IsNaN(d.bids[i]) {
			known, unknown = known || n > 0, unknown || n == 0
		}
	}
	switch {
	case !unknown, d.auction == nil && known:
		return nil
	case d.rules.Reserve != nil && !d.rules.Proxy || d.reserve != nil || d.rules.Winners:
		return errors.New("n is NULL, and with 'reserve' or winning bids only it is not the count of an auction's rows; " +
			"give the number of potential bidders")
	case d.auction == nil:
		return errors.New("n is NULL; give the number of bidders, or add 'auction', <your id column> to count them")
	case d.frequency != nil:
		return errors.New("n is NULL, and 'weight' leaves the number of bids in an auction unclear; give n")
	}
	sizes := make([]int, auctions)
	for _, a := range d.auction {
		if a >= 0 {
			sizes[a]++
		}
	}
	d.n = slices.Clone(d.n)
	for i, a := range d.auction {
		if d.n[i] == 0 && a >= 0 {
			if d.n[i] = sizes[a]; d.n[i] > auction.MaxBidders {
				return fmt.Errorf("one auction has %d rows, and the limit is %d; check 'auction'", d.n[i], auction.MaxBidders)
			}
		}
	}
	return nil
}

func (d *Data) skip(i int) int {
	switch bid, weight := d.bids[i], weightAt(d.frequency, i); {
	case weight == 0:
		return weightless
	case math.IsNaN(bid):
		return noBid
	case math.IsNaN(weight):
		return noWeight
	case d.auction != nil && d.auction[i] < 0:
		return noAuction
	case d.reserve != nil && math.IsNaN(d.reserve[i]):
		return noReserve
	case d.rules.Reserve != nil && d.options.Side.Sign()*(bid-*d.rules.Reserve) < 0,
		d.reserve != nil && d.options.Side.Sign()*(bid-d.reserve[i]) < 0:
		return beyondReserve
	case d.n[i] == 0:
		return noCount
	case d.n[i] == 1 && !d.rules.Proxy && (!d.rules.Pooled || d.rules.Reserve == nil):
		return lone
	case d.mark != nil && math.IsNaN(d.mark[i]):
		return noMark
	}
	for j, column := range d.numeric {
		if math.IsNaN(column[i]) {
			return noCovariate + j
		}
	}
	for j, factor := range d.factors {
		if factor.Codes[i] < 0 {
			return noCovariate + len(d.numeric) + j
		}
	}
	return usable
}

func (d *Data) explainSkipped(skipped []float64, names []string, r *record.Record) {
	wrongSide := map[auction.Side]string{auction.Sale: "below", auction.Procurement: "above"}[d.options.Side]
	reasons := []string{
		noBid:         "with a NULL bid",
		noWeight:      "with a NULL 'weight'",
		noAuction:     "with a NULL 'auction'",
		noReserve:     "with a NULL 'reserve'",
		beyondReserve: "with a bid " + wrongSide + " the reserve, which could not have won; check 'reserve' and 'side'",
		noMark:        "with a NULL '" + d.rules.MarkName + "'",
		noCount:       "with a NULL n",
		lone:          "from one-bid auctions (n = 1): a bid with no rival reveals no value",
	}
	if d.rules.Pooled {
		reasons[lone] = "from one-bid auctions (n = 1): without 'reserve', the chance of having no rival has no equilibrium, and is left out"
	}
	for _, name := range names {
		reasons = append(reasons, "with a NULL '"+name+"'")
	}
	for reason, count := range skipped {
		if count > 0 && reasons[reason] != "" {
			r.Warnf("skipped %s %s", words.Count(count, "row"), reasons[reason])
		}
	}
	if slices.ContainsFunc(d.frequency, func(w float64) bool { return w != math.Floor(w) }) {
		r.Warnf("some weights are not whole numbers; they are still read as numbers of bids, and their sum sets the smoothing")
	}
}

// compareCounts holds each auction's number of bids against its n. With weights
// an auction may stand for many, and an id with more rows than n is a block of auctions.
func (d *Data) compareCounts(r *record.Record) error {
	if d.auction == nil {
		return nil
	}
	fewest, most := make([]int32, len(d.auctionBids)), make([]int32, len(d.auctionBids))
	for i, a := range d.auction {
		n := int32(d.n[i])
		if most[a] == 0 || n < fewest[a] {
			fewest[a] = n
		}
		most[a] = max(most[a], n)
	}
	var all, several, more, fewer, mixed float64
	for a, bids := range d.auctionBids {
		if most[a] > 0 {
			all++
			several, mixed = several+one(bids > 1), mixed+one(fewest[a] < most[a])
			more, fewer = more+one(bids > most[a]), fewer+one(bids < fewest[a])
		}
	}
	if d.frequency != nil {
		d.blocks = more > all/2
		return nil
	}
	if d.rules.Winners {
		if several > 0 {
			return fmt.Errorf("'observed' is 'winner', but there are several bids in %s; "+
				"pass only the winning ones, or leave 'observed' out", words.Count(several, "auction"))
		}
		return nil
	}
	if mixed > 0 {
		r.Warnf("n differs between the bids of %s; check n and 'auction'", words.Count(mixed, "auction"))
	}
	if more > 0 && !d.rules.Proxy {
		r.Warnf("there are more bids than n in %s; n must count every bidder, the bidder herself included", words.Count(more, "auction"))
	}
	switch {
	case d.rules.Actual, d.rules.Proxy: // n may count either
	case d.rules.Potential && fewer == 0 && all > 0:
		r.Warnf("n always equals the count of bids, so the reserve seems to keep nobody out; " +
			"with a binding reserve, n must be the number of potential bidders")
	case !d.rules.Potential && fewer > 0:
		r.Warnf("there are fewer bids than n in %s; the fit takes the missing ones to be like the others, "+
			"which is wrong if they stayed out or only winners are recorded (see 'reserve' and 'observed' in gpv_fit)", words.Count(fewer, "auction"))
	}
	return nil
}

func one(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}
