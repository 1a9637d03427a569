package importer

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/auctiondb/auctiondb/internal/tabular"
)

// A series is a set of columns whose titles differ only by a number or a letter, as bid_1 and bid_2.
type series struct {
	name    string   // without it, in snake_case
	labels  []string // the numbers or letters
	columns []int
}

var seriesMember = regexp.MustCompile(`^(.*?)(?:_?(\d+)|_([a-z]))(_.*)?$`)

func findSeries(titles []string) []*series {
	var all []*series
	for i, title := range titles {
		m := seriesMember.FindStringSubmatch(snakeCase(title))
		if m == nil {
			continue
		}
		name := strings.Trim(m[1]+m[4], "_")
		at := slices.IndexFunc(all, func(s *series) bool { return s.name == name })
		if at < 0 {
			at, all = len(all), append(all, &series{name: name})
		}
		all[at].labels, all[at].columns = append(all[at].labels, m[2]+strings.ToUpper(m[3])), append(all[at].columns, i)
	}
	return slices.DeleteFunc(all, func(s *series) bool { return len(s.columns) < 2 })
}

// column returns the series' column for a label.
func (s *series) column(label string) int {
	if k := slices.Index(s.labels, label); k >= 0 {
		return s.columns[k]
	}
	return absent
}

var (
	seriesOfBids    = append(slices.Concat(usualNames[bidRole]...), strings.Fields("b biddertotal bidderbid bidderamount bidderprice")...)
	seriesOfBidders = append(slices.Concat(usualNames[bidderRole]...), "name")
	// notBidder matches the names of numeric columns that describe the whole auction.
	notBidder = regexp.MustCompile(`(^|_)(id|no|nr|code|zip|year|month|day|days|date|reserve|budget|volume|quantity|qty|size|area|` +
		`total|sum|average|avg|mean|median|low|lowest|high|highest|min|max|spread|winning|column)(_|$)`)
)

// A widening reads a table with a column for each bidder as one with a row for each bid.
// Those rows hold the bid, the bidder, the other series, and then the columns of the whole auction.
type widening struct {
	wide    *tabular.Table
	ahead   []tabular.Row // read to see which columns hold numbers
	err     error         // what came after them
	bids    *series
	names   *series // nil if the labels are the bidders
	others  []*series
	shared  []int
	counted bool // there are no auction ids, so rows are numbered

	row       tabular.Row
	next      int // in bids
	out       tabular.Row
	hasBid    bool
	emptyRows int
}

// widen wraps t. It returns the options for the rows that it gives.
func widen(t *tabular.Table, opts Options) (*tabular.Table, Options, error) {
	w := &widening{wide: t, hasBid: true}
	for w.err == nil && len(w.ahead) < 500 {
		var row tabular.Row
		if row, w.err = t.Next(); w.err == nil {
			w.ahead = append(w.ahead, row.Clone())
		}
	}
	if len(w.ahead) == 0 && !errors.Is(w.err, io.EOF) {
		return nil, opts, w.err
	}
	titles := slices.Clone(t.Header.Cells)
	if err := w.choose(titles, opts); err != nil {
		return nil, opts, err
	}
	long := *t
	long.Header.Cells = []string{"bid", "bidder"}
	for _, s := range w.others {
		long.Header.Cells = append(long.Header.Cells, s.name)
	}
	for _, i := range w.shared {
		if isEstimate(titles[i], opts) {
			t.Notes = append(t.Notes, fmt.Sprintf("the column %q is the estimate, not a bidder", titles[i]))
			titles[i], opts.EstimateBidder = "estimate", "none"
		}
		long.Header.Cells = append(long.Header.Cells, titles[i])
	}
	if w.counted {
		long.Header.Cells, opts.Auction = append(long.Header.Cells, t.Unit+" number"), t.Unit+" number"
	}
	note := fmt.Sprintf("the bids are in %s (--bid changes that)", quoteTitles(titles, w.bids.columns, ", "))
	if w.names != nil {
		note += ", and the bidders in " + quoteTitles(titles, w.names.columns, ", ")
	}
	t.Notes, w.next = append(t.Notes, note), len(w.bids.columns)
	long.Next = func() (tabular.Row, error) {
		row, err := w.read()
		if errors.Is(err, io.EOF) {
			if long.Notes = t.Notes; w.emptyRows > 0 {
				long.Notes = append(long.Notes, "left out "+Count(w.emptyRows, "row")+" with no bid in any of those columns")
			}
		}
		return row, err
	}
	opts.Bid, opts.Bidder = "bid", "bidder"
	return &long, opts, nil
}

// choose sorts the columns.
func (w *widening) choose(titles []string, opts Options) error {
	auction, err := namedColumns(titles, "auction", opts.Auction)
	if opts.Auction == "" {
		var at int
		if at, _, err = recognise(titles, auctionRole, opts); at != absent {
			auction = []int{at}
		}
	}
	if err != nil {
		return err
	}
	w.counted = auction == nil
	all := findSeries(titles)
	if w.bids, err = w.chooseBids(titles, all, auction, opts); err != nil {
		return err
	}
	taken := slices.Clone(w.bids.columns)
	for _, s := range all {
		if slices.ContainsFunc(s.labels, func(label string) bool { return w.bids.column(label) == absent }) || slices.Contains(taken, s.columns[0]) {
			continue
		}
		if taken = append(taken, s.columns...); w.names == nil && slices.Contains(seriesOfBidders, squash(s.name)) {
			w.names = s
		} else {
			w.others = append(w.others, s)
		}
	}
	for i := range titles {
		if !slices.Contains(taken, i) {
			w.shared = append(w.shared, i)
		}
	}
	return nil
}

func (w *widening) chooseBids(titles []string, all []*series, auction []int, opts Options) (*series, error) {
	if i := slices.IndexFunc(all, func(s *series) bool { return squash(s.name) == squash(opts.Bid) }); i >= 0 && opts.Bid != "" {
		return all[i], nil
	}
	columns, err := namedColumns(titles, "bid", opts.Bid)
	if err != nil {
		return nil, err
	}
	for _, s := range all {
		if slices.Equal(s.columns, columns) {
			return s, nil
		}
	}
	if columns == nil {
		for _, names := range [][]string{seriesOfBids, seriesOfBidders} {
			found := slices.DeleteFunc(slices.Clone(all), func(s *series) bool {
				return !slices.Contains(names, squash(s.name)) || !slices.ContainsFunc(s.columns, w.holdsNumbers)
			})
			if len(found) > 1 {
				return nil, fmt.Errorf("the bids could be the columns like %q or those like %q; choose with --bid, as in --bid %s",
					titles[found[0].columns[0]], titles[found[1].columns[0]], found[1].name)
			} else if len(found) == 1 {
				return found[0], nil
			}
		}
		count, _ := namedColumns(titles, "n", opts.N)
		known := slices.Concat(auction, count, matching(titles, slices.Concat(winnerNames, usualNames[nRole][0], usualNames[nRole][1])))
		for i, name := range columnNames(titles, nil) {
			if w.holdsNumbers(i) && !slices.Contains(known, i) && !notBidder.MatchString(name) && !isEstimate(titles[i], opts) {
				columns = append(columns, i)
			}
		}
		if len(columns) < 2 || auction == nil {
			return nil, fmt.Errorf("cannot tell which columns hold the bids; list them, as in --bid a,b,c. %s", listTitles(titles))
		}
	}
	named := &series{columns: columns}
	for _, i := range columns {
		named.labels = append(named.labels, titles[i])
	}
	return named, nil
}

// holdsNumbers goes by the first rows. A bidder may well be absent from all of those.
func (w *widening) holdsNumbers(column int) bool {
	words := false
	for _, row := range w.ahead {
		if text := row.Cells[column]; tabular.ResemblesNumber(text) {
			return true
		} else if !tabular.IsMissing(text) {
			words = true
		}
	}
	return !words && w.wide.Header.Cells[column] != ""
}

func (w *widening) read() (tabular.Row, error) {
	for {
		if w.next == len(w.bids.columns) {
			if err := w.advance(); err != nil {
				return tabular.Row{}, err
			}
		}
		column, label := w.bids.columns[w.next], w.bids.labels[w.next]
		w.next++
		w.out = tabular.Row{Line: w.row.Line, Cells: w.out.Cells[:0], Typed: w.out.Typed[:0]}
		w.take(column)
		if w.names != nil {
			w.take(w.names.column(label))
		} else {
			w.put(label, false)
		}
		if tabular.IsMissing(w.out.Cells[0]) && (w.names == nil || tabular.IsMissing(w.out.Cells[1])) {
			continue
		}
		for _, s := range w.others {
			w.take(s.column(label))
		}
		for _, i := range w.shared {
			w.take(i)
		}
		if w.counted {
			w.put(strconv.Itoa(w.row.Line), true)
		}
		w.hasBid = true
		return w.out, nil
	}
}

func (w *widening) advance() (err error) {
	if !w.hasBid {
		w.emptyRows++
	}
	switch {
	case len(w.ahead) > 0:
		w.row, w.ahead = w.ahead[0], w.ahead[1:]
	case w.err != nil:
		err, w.err = w.err, nil
	default:
		w.row, err = w.wide.Next()
	}
	if w.hasBid = err != nil; err == nil {
		w.next = 0
	}
	return err
}

func (w *widening) take(column int) {
	if column == absent {
		w.put("", false)
	} else {
		w.put(w.row.Cells[column], w.row.IsTyped(column))
	}
}

func (w *widening) put(text string, typed bool) {
	w.out.Cells, w.out.Typed = append(w.out.Cells, text), append(w.out.Typed, typed)
}
