package importer

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/auctiondb/auctiondb/internal/tabular"
)

// A summer adds line items up into one bid for each auction and bidder. It holds one row for each bid.
type summer struct {
	*source
	visit     func(*entry) error
	bids      map[[2]string]*summed
	order     []*summed
	spellings map[[2]string]string // a bidder's name, by auction and by its letters alone
}

type summed struct {
	entry
	runningSum
	lost   float64 // to rounding
	spoilt bool    // an item was refused, so the sum would be too low
}

func (s *summer) add(e *entry) error {
	if e.kind == total || e.auction == "" {
		return s.visit(e)
	}
	key := [2]string{wholeText(e.auction), wholeText(e.bidder)}
	b := s.bids[key]
	if b == nil {
		letters := [2]string{key[0], squash(key[1])}
		if other, ok := s.spellings[letters]; ok && strings.ContainsFunc(letters[1], func(r rune) bool { return r > '9' }) {
			return fmt.Errorf("%v and %q in the same auction differ only in case or punctuation, which would split a bid; spell them alike",
				s.cell(e.Row, s.roles[bidderRole]), other)
		}
		b = &summed{entry: *e}
		if b.Row, b.kind = e.Clone(), kept; isEstimate(e.bidder, s.opts) {
			b.kind = estimate
		}
		s.bids[key], s.spellings[letters], s.order = b, e.bidder, append(s.order, b)
	}
	if label := s.totalLabel(e); label != absent && e.kind != refused {
		if b.is(e.bid) || math.IsNaN(e.bid) {
			e.kind = total
			return s.visit(e)
		}
		reason := fmt.Sprintf("%v looks like a total, but the bidder's rows above it add up to %.2f; delete it, or rename the item", s.cell(e.Row, label), b.sum)
		if err := s.refuse(e, reason); err != nil {
			return err
		}
	}
	if e.kind == refused {
		b.spoilt, e.auction = true, "" // the bid keeps its own row, and so its place in n
		return s.visit(e)
	}
	if !math.IsNaN(e.bid) {
		b.lost += e.bid - (b.sum + e.bid - b.sum)
		b.add(e.bid)
	}
	for i, text := range e.Cells {
		if c := s.columns[i]; e.kind == kept && c.role == roleCount && text != b.Cells[i] {
			c.varies = true
		}
	}
	if e.stated != b.stated && e.kind == kept {
		return fmt.Errorf("%v differs from the same bid's other rows; correct it, or add --n none to count the bidders", s.cell(e.Row, s.roles[nRole]))
	}
	e.kind = item
	return s.visit(e)
}

func (s *summer) totalLabel(e *entry) int {
	if i := slices.IndexFunc(e.Cells, isTotalWord); i != s.roles[bidderRole] {
		return i
	}
	return absent
}

// finish gives the bids, in the order of their first items.
func (s *summer) finish() error {
	for _, b := range s.order {
		b.bid = math.NaN()
		if b.rows > 0 && !b.spoilt {
			// Fifteen digits undo the rounding of decimal amounts in binary.
			b.bid, _ = strconv.ParseFloat(strconv.FormatFloat(b.sum+b.lost, 'e', 14, 64), 64)
		}
		for i, c := range s.columns {
			if c.varies {
				b.Cells[i] = ""
			}
		}
		if err := s.visit(&b.entry); err != nil {
			return err
		}
	}
	return nil
}

// wholeText writes the id 12.0 as 12.
func wholeText(id string) string {
	if short, cut := strings.CutSuffix(id, ".0"); cut && tabular.ParseNumber(short, 0).Kind == tabular.Integer {
		return short
	}
	return id
}
