package importer

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/auctiondb/auctiondb/internal/tabular"
)

var totalWords = []string{"total", "totals", "subtotal", "sub-total", "sub total", "grand total", "sum", "bid total", "total bid",
	"summe", "gesamt", "totale", "totaal", "итого", "合計", "合计", "합계"}

// totalPhrase matches labels such as Excel's "A-17 Total". They may be names too.
var totalPhrase = regexp.MustCompile(`(?i)^(sub ?)?totals?\b|\b(sub)?totals?:?$`)

func isTotalWord(text string) bool {
	if len(text) < 3 || len(text) > 12 || text[0] <= '9' {
		return false
	}
	text = strings.TrimSuffix(text, ":")
	return slices.ContainsFunc(totalWords, func(word string) bool { return len(word) == len(text) && strings.EqualFold(text, word) })
}

func mentionsTotal(text string) bool {
	if text == "" || text[0] <= '9' && text[len(text)-1] <= '9' {
		return false
	}
	return isTotalWord(text) || (strings.Contains(text, "otal") || strings.Contains(text, "OTAL")) && totalPhrase.MatchString(text)
}

// isTotalRow reports whether a row starts with a word for totals, and goes on with numbers or formulas alone.
func isTotalRow(cells []string) bool {
	first := slices.IndexFunc(cells, func(c string) bool { return c != "" })
	return first >= 0 && isTotalWord(cells[first]) && !slices.ContainsFunc(cells[first+1:], func(c string) bool {
		return !tabular.IsMissing(c) && c[0] != '=' && !tabular.ResemblesNumber(c)
	})
}

// A runningSum adds up the bids of consecutive rows.
type runningSum struct {
	sum  float64
	rows int
}

func (r *runningSum) add(x float64) { r.sum, r.rows = r.sum+x, r.rows+1 }

// is allows for a total that was rounded to cents.
func (r runningSum) is(x float64) bool {
	return r.rows > 0 && math.Abs(r.sum-x) <= 0.006+1e-9*math.Abs(x)
}

// totals finds rows of totals among bids. Total is also a firm, so where such a
// name stands beside an auction's id, the row must add up.
type totals struct {
	all, auction runningSum
	id           string
}

func (t *totals) match(e *entry, src *source) bool {
	anonymous := src.roles[bidderRole] != absent && tabular.IsMissing(e.bidder)
	addsUp := t.auction.is(e.bid) || t.all.is(e.bid)
	switch {
	case e.auction == "":
		return slices.ContainsFunc(e.Cells, mentionsTotal) || t.all.rows > 1 && addsUp && (anonymous || src.roles[bidderRole] == absent)
	case isTotalWord(e.auction), slices.ContainsFunc(src.parts, func(i int) bool { return isTotalWord(e.Cells[i]) }),
		mentionsTotal(e.auction) && (addsUp || anonymous),
		anonymous && slices.ContainsFunc(e.Cells, isTotalWord),
		addsUp && e.auction == t.id && (isTotalWord(e.bidder) || t.auction.rows > 1 && mentionsTotal(e.bidder)):
		return true
	}
	if e.auction != t.id {
		t.id, t.auction = e.auction, runningSum{}
	}
	if !math.IsNaN(e.bid) {
		t.all.add(e.bid)
		t.auction.add(e.bid)
	}
	return false
}
