package inversion

import (
	"slices"

	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/internal/words"
)

const (
	fewBids   = 30   // in one count, earn a warning
	maxPooled = 0.10 // the share of ranks that may be out of order without one
)

// Doubts lists the counts whose values earn a warning: those with too few bids to stand alone, and
// those whose values had to be levelled.
type Doubts struct{ Thin, Falling []int }

func falls(bids, pooled float64) bool { return bids >= fewBids && pooled > maxPooled }

// Warn names each count once. whose starts each warning, as "type 'mill': ", or is empty.
func (d Doubts) Warn(r *record.Record, whose string) {
	list := func(counts []int) string { return words.Ints(slices.Compact(slices.Sorted(slices.Values(counts)))) }
	if d.Thin != nil {
		r.Warnf("%sn = %s: under %d bids, or only one price; the shading there is mostly borrowed from neighbouring counts",
			whose, list(d.Thin), fewBids)
	}
	if d.Falling != nil {
		where := ""
		if d.Falling[0] > 0 {
			where = " for n = " + list(d.Falling)
		}
		r.Warnf("%s%ss would fall as bids rise over more than a tenth of the bids%s, which no equilibrium allows; "+
			"they were levelled, but the model may not fit", whose, r.Noun(), where)
	}
}
