package importer

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/auctiondb/auctiondb/internal/tabular"
)

// An entryKind says what becomes of a row.
type entryKind uint8

const (
	kept     entryKind = iota
	estimate           // its amount goes to the auction's other rows
	total              // left out, as a sum of other rows
	refused            // set aside under --skip-bad
	item               // added into a bid that follows
)

// An entry is a row whose roles have been read.
type entry struct {
	tabular.Row
	kind            entryKind
	auction, bidder string  // empty if unknown
	bid             float64 // NaN if missing
	stated          int     // n, or 0
	reason          string  // for a refusal
}

// A walker makes one pass over a source. Each pass makes the same choices.
type walker struct {
	*source
	visit     func(*entry) error
	totals    totals
	currency  sightings       // the bids that have one
	symbol    string          // which that is
	estimates map[string]bool // whether a bidder is the estimate, for the first few
	held      *entry          // a row named Total, until it is known to be the last
}

// walk gives each row of the open source to visit.
func (src *source) walk(visit func(*entry) error) error {
	w := &walker{source: src, visit: visit, estimates: map[string]bool{}}
	if !src.opts.Sum {
		return w.run()
	}
	s := &summer{source: src, visit: visit, bids: map[[2]string]*summed{}, spellings: map[[2]string]string{}}
	w.visit = s.add
	if err := w.run(); err != nil {
		return err
	}
	return s.finish()
}

func (w *walker) run() error {
	for e := new(entry); ; {
		row, err := w.table.Next()
		*e = entry{Row: row, bid: math.NaN()}
		if err == nil {
			err = w.read(e)
		} else if ragged, ok := errors.AsType[*tabular.RaggedError](err); ok {
			e.Row = ragged.Row
			if isTotalRow(e.Cells) {
				e.kind = total
				err = nil
			} else {
				err = w.refuse(e, ragged.Reason)
			}
		} else if errors.Is(err, io.EOF) {
			return w.release(total)
		}
		if err = cmp.Or(err, w.release(kept)); err != nil {
			return err
		}
		if e.kind == kept && w.roles[auctionRole] == absent && isTotalRow(e.Cells) {
			w.held = new(*e)
			w.held.Row = e.Clone()
		} else if err := w.visit(e); err != nil {
			return err
		}
	}
}

func (w *walker) release(as entryKind) error {
	e := w.held
	if e == nil {
		return nil
	}
	e.kind, w.held = as, nil
	return w.visit(e)
}

// refuse sets a row aside, or ends the import.
func (src *source) refuse(e *entry, reason string) error {
	if !src.opts.SkipBad {
		return errors.New(reason + "; --skip-bad sets such rows aside")
	}
	e.kind, e.reason = refused, reason
	return nil
}

// read fills in the roles and the kind.
func (w *walker) read(e *entry) error {
	if w.opts.Plain {
		return nil
	}
	if w.parts != nil {
		e.Cells = append(e.Cells, joinID(e.Cells, w.parts))
	}
	if at := w.roles[bidderRole]; at != absent {
		e.bidder = e.Cells[at]
	}
	hasID := w.roles[auctionRole] != absent
	if hasID && !tabular.IsMissing(e.Cells[w.roles[auctionRole]]) {
		e.auction = e.Cells[w.roles[auctionRole]]
	}
	fault, err := w.readBid(e)
	if err != nil {
		return err
	}
	if hasID && w.totals.match(e, w.source) {
		e.kind = total
		return nil
	}
	if hasID {
		fault = cmp.Or(w.checkID(e), fault)
	}
	if fault = cmp.Or(fault, w.readN(e)); fault != "" {
		if !hasID && isTotalRow(e.Cells) {
			e.kind = total
			return nil
		}
		if e.Line == w.table.Header.Line+1 && !slices.ContainsFunc(e.Cells, tabular.ResemblesNumber) {
			fault += fmt.Sprintf(". That %s holds no number, so it may be units or a second header", w.table.Unit)
		}
		if !w.opts.Sum && w.isEstimate(e.bidder) {
			e.auction = "" // so that it does not count in n
		}
		return w.refuse(e, fault)
	}
	if hasID && w.isEstimate(e.bidder) {
		e.kind = estimate
	}
	return nil
}

var escapeID = strings.NewReplacer(`\`, `\\`, "|", `\|`)

// joinID makes one id of several cells. It is empty if all are missing.
func joinID(cells []string, parts []int) string {
	texts, some := make([]string, len(parts)), false
	for k, i := range parts {
		if text := cells[i]; !tabular.IsMissing(text) {
			texts[k], some = escapeID.Replace(wholeText(text)), true
		}
	}
	if !some {
		return ""
	}
	return strings.Join(texts, "|")
}

// readBid returns what is wrong with the row's bid, if anything.
func (w *walker) readBid(e *entry) (fault string, err error) {
	at := w.cell(e.Row, w.roles[bidRole])
	if tabular.IsMissing(at.text) {
		return "", nil
	}
	n, currency := w.parse(e.Row, at.column)
	against := !e.IsTyped(at.column) && w.weigh(at, n, currency)
	switch {
	case against && (w.evidence[at.column].proof.count == 0 || w.switched.src != nil):
		return "", w.reconsider(at)
	case against:
		return fmt.Sprintf("%v has another decimal mark than %v; correct one", at, w.evidence[at.column].proof.first), nil
	case n.Kind == tabular.NotNumber && strings.HasPrefix(at.text, "="):
		return fmt.Sprintf("%v is a formula with no stored result; open the file in a spreadsheet program and save it again", at), nil
	case n.Kind == tabular.NotNumber && w.stated && tabular.ResemblesNumber(at.text) && !strings.HasSuffix(at.text, "%"):
		return fmt.Sprintf("%v is not a number with the decimal mark %q; correct it, or change --decimal", at, w.decimal), nil
	case n.Kind == tabular.NotNumber:
		return fmt.Sprintf("%v is not a plain number; correct it, or leave it blank if it is missing", at), nil
	case currency != "" && w.symbol != "" && currency != w.symbol:
		return fmt.Sprintf("%v is in another currency than %v; convert the bids to one", at, w.currency.first), nil
	case currency != "":
		w.symbol = currency
		w.currency.add(at)
	}
	e.bid = n.Float
	return "", nil
}

func (w *walker) readN(e *entry) (fault string) {
	i := w.roles[nRole]
	if i == absent || tabular.IsMissing(e.Cells[i]) {
		return ""
	}
	n, _ := w.parse(e.Row, i)
	if n.Float < 1 || n.Float > math.MaxInt32 || n.Float != math.Trunc(n.Float) {
		return fmt.Sprintf("%v is not a number of bidders; correct it, or add --n none to count each auction's rows", w.cell(e.Row, i))
	}
	e.stated = int(n.Float)
	return ""
}

var roundedID = regexp.MustCompile(`(^|\|)\d[.,]\d+E\+\d\d($|\|)`)

func (w *walker) checkID(e *entry) (fault string) {
	switch at := w.cell(e.Row, w.roles[auctionRole]); {
	case e.auction == "":
		return fmt.Sprintf("%v is not an auction id; give every row one, or load the file with --plain", at)
	case strings.Contains(at.text, "E+") && roundedID.MatchString(at.text):
		e.auction = ""
		return fmt.Sprintf("%v is an id that a spreadsheet has rounded, which would merge auctions; export the column as text", at)
	case w.opts.Sum && tabular.IsMissing(e.bidder):
		e.auction = ""
		return fmt.Sprintf("%v is not a bidder, and --sum needs one in every row", w.cell(e.Row, w.roles[bidderRole]))
	}
	return ""
}

func (w *walker) isEstimate(bidder string) bool {
	// Every usual name has these letters, and most bidders do not.
	if w.opts.EstimateBidder == "" && !strings.Contains(bidder, "st") && !strings.Contains(bidder, "ST") {
		return false
	}
	is, known := w.estimates[bidder]
	if !known {
		if is = isEstimate(bidder, w.opts); len(w.estimates) < 10_000 {
			w.estimates[strings.Clone(bidder)] = is
		}
	}
	return is
}

// isEstimate reports whether a bidder or a title names the engineer's estimate.
func isEstimate(name string, opts Options) bool {
	switch opts.EstimateBidder {
	case "":
		return slices.Contains(EstimateNames, squash(name))
	case "none":
		return false
	}
	return name == opts.EstimateBidder || squash(name) != "" && squash(name) == squash(opts.EstimateBidder)
}
