package importer

import (
	"fmt"
	"math"
	"strings"

	"github.com/auctiondb/auctiondb/internal/store"
)

// A tally is what the survey keeps for each auction.
type tally struct {
	rows      int32   // with those already in the table, and those refused
	kept      int32   // of the new ones
	stated    int32   // the n that the files state: 0 if none, -1 if rows disagree
	scattered bool    // its rows come from several files, or continue the table's
	estimate  float64 // NaN if there is none
	source    *source
	contest   *contest
}

// A contest compares an auction's winner with its other bids. A winner column
// may flag the winning row, or repeat the winner's name or bid on every row.
type contest struct {
	low, high      float64
	flagged, named mark
}

type mark struct {
	rows int
	bid  float64
}

// tally returns an auction's, and starts one if need be.
func (s *survey) tally(src *source, id string) *tally {
	if s.last == nil || id != s.lastID {
		if s.last, s.lastID = s.auctions[id], id; s.last == nil {
			s.last = &tally{source: src, estimate: math.NaN()}
			s.auctions[strings.Clone(id)] = s.last // the cell would keep its whole line alive
		}
	}
	return s.last
}

func (s *survey) countAuctions() (count int) {
	for _, t := range s.auctions {
		if t.kept > 0 {
			count++
		}
	}
	return count
}

func (s *survey) countEstimate(src *source, e *entry) error {
	t := s.tally(src, e.auction)
	s.estimates.add(src.cell(e.Row, src.roles[bidderRole]))
	src.hasEstimates = true
	if !math.IsNaN(t.estimate) && t.estimate != e.bid {
		return fmt.Errorf("%v is a second estimate for the auction %q; if the rows are pay items add --sum, and otherwise keep one",
			src.cell(e.Row, src.roles[bidRole]), e.auction)
	}
	t.estimate = e.bid
	return nil
}

func (s *survey) countBid(src *source, e *entry) {
	bid := e.bid
	if math.IsNaN(bid) {
		s.noBid++
	} else if bid <= 0 {
		s.notAbove++
	}
	if src.roles[auctionRole] == absent {
		return
	}
	t := s.tally(src, e.auction)
	t.add(tally{rows: 1, kept: 1, stated: int32(e.stated), source: src, estimate: math.NaN()})
	if src.winner == absent || math.IsNaN(bid) {
		return
	}
	if t.contest == nil {
		t.contest = &contest{low: bid, high: bid}
	}
	c, winner := t.contest, e.Cells[src.winner]
	c.low, c.high = min(c.low, bid), max(c.high, bid)
	switch strings.ToLower(winner) {
	case "":
		return
	case "1", "1.0", "true", "t", "yes", "y", "x", "*", "won", "win", "winner", "awarded":
		c.flagged = mark{c.flagged.rows + 1, bid}
	}
	if amount, _ := src.parse(e.Row, src.winner); winner == e.bidder || amount.Float == bid {
		c.named = mark{c.named.rows + 1, bid}
	}
}

func (t *tally) add(other tally) {
	if t.kept == 0 {
		t.stated = other.stated
	} else if other.kept > 0 && t.stated != other.stated {
		t.stated = -1
	}
	t.rows, t.kept = t.rows+other.rows, t.kept+other.kept
	t.scattered = t.scattered || other.scattered || t.source != other.source
	if math.IsNaN(t.estimate) {
		t.estimate = other.estimate
	}
}

// mergeWholeIDs makes one auction of 12 and 12.0.
func (s *survey) mergeWholeIDs() {
	s.last = nil
	for id, t := range s.auctions {
		whole, ok := strings.CutSuffix(id, ".0")
		if !ok {
			continue
		}
		delete(s.auctions, id)
		if same := s.auctions[whole]; same != nil {
			same.add(*t)
		} else {
			s.auctions[whole] = t
		}
	}
}

// winners counts the auctions that the lowest and the highest bid won, among
// those with one winner and unequal bids.
func (s *survey) winners() (low, high int) {
	for _, t := range s.auctions {
		c := t.contest
		if c == nil || c.low == c.high {
			continue
		}
		won := c.flagged
		if won.rows != 1 {
			won = c.named
		}
		switch {
		case won.rows != 1:
		case won.bid == c.low:
			low++
		case won.bid == c.high:
			high++
		}
	}
	return low, high
}

// settleSide returns the side to record, which is empty for a plain table.
func (s *survey) settleSide(old *target) (string, error) {
	side := s.opts.Side
	if old != nil {
		side = old.Side
	}
	low, high := s.winners()
	shows := func(which string, n int) string {
		label := ""
		for _, src := range s.sources {
			if src.winner != absent {
				label = src.label(src.winner)
			}
		}
		return fmt.Sprintf("column %s shows that the %s bid wins in %s out of %d", label, which, Count(n, "auction"), low+high)
	}
	switch {
	case s.opts.Plain:
	case low > high && side != store.Procurement && s.opts.Side == "":
		return "", fmt.Errorf("%s; add --side procurement, or --side sale if these are sales after all", shows("lowest", low))
	case side == "":
		side = store.Sale
		s.notef("recorded as a sale, where the highest bid wins; if the lowest wins, run again with --side procurement")
	case low > high && side == store.Sale:
		s.notef("recorded as a sale, although %s", shows("lowest", low))
	case high > low && side == store.Procurement:
		s.notef("recorded as procurement, although %s", shows("highest", high))
	}
	return side, nil
}
