package importer

import (
	"errors"
	"fmt"
	"hash/maphash"
	"math"
	"slices"
	"strings"

	"github.com/auctiondb/auctiondb/internal/tabular"
)

// A survey is what the first pass learns about the files.
type survey struct {
	opts     Options
	columns  []*column // of the table; a bid table's start with the roles
	estimate *column   // takes the estimates that stand in rows of their own, or is nil
	sources  []*source
	auctions map[string]*tally
	last     *tally // of the auction lastID
	lastID   string
	repeats  *repeats
	progress progress
	notes    []string

	rows, items int
	noBid       int // rows
	notAbove    int // rows whose bid is zero or less
	noAmount    sightings
	estimates   sightings
	totals      sightings
	refusals    sightings // the text is the reason
	namedTotal  sightings // kept, although their name suggests a total
	lastTotal   int       // the line
}

// surveyAll reads the sources, again from the start if one has the other decimal mark.
func surveyAll(sources []*source, opts Options) (*survey, error) {
	for {
		s := newSurvey(sources, opts)
		at, err := s.readAll()
		if err == nil {
			err = s.settle()
		}
		if err == nil {
			return s, nil
		}
		if s.repeats.close(); !errors.Is(err, errOtherMark) {
			return nil, err
		}
		for _, later := range sources[at+1:] {
			later.decimal = sources[at].decimal
		}
	}
}

func newSurvey(sources []*source, opts Options) *survey {
	s := &survey{opts: opts, sources: sources, auctions: map[string]*tally{}, repeats: &repeats{seed: maphash.MakeSeed()},
		progress: progress{report: opts.Progress, passes: 2 * len(sources)}}
	if !opts.Plain {
		for r, sqlType := range [roleCount]string{bidRole: realType, nRole: integerType} {
			s.columns = append(s.columns, &column{name: roleNames[r], role: role(r), sqlType: sqlType, isID: sqlType == untyped})
		}
	}
	return s
}

func (s *survey) notef(format string, args ...any) {
	s.notes = append(s.notes, fmt.Sprintf(format, args...))
}

func (s *survey) nStated() bool { return s.sources[0].roles[nRole] != absent }

// countsN reports whether n is each auction's count of rows.
func (s *survey) countsN() bool { return !s.opts.Plain && !s.nStated() }

// readAll also returns the number of the source that failed.
func (s *survey) readAll() (int, error) {
	for number, src := range s.sources {
		if err := s.read(number, src); err != nil {
			return number, fmt.Errorf("%s: %w", src.file.Name, err)
		}
		s.progress.done++
	}
	return 0, nil
}

func (s *survey) read(number int, src *source) error {
	if err := src.open(s.opts); err != nil {
		return err
	}
	if err := s.addSource(src); err != nil {
		return err
	}
	refusals := s.refusals
	defer src.table.ReadAhead()() // the load has work for a second core already
	err := src.walk(func(e *entry) error {
		s.progress.tick(src)
		return s.observe(number, src, e)
	})
	switch {
	case err != nil:
		return err
	case src.rows == 0 && refusals.count == 0 && s.refusals.count > 0:
		return fmt.Errorf("every row was refused, first because %s", s.refusals.first.text)
	case src.rows == 0:
		return errors.New("the file has a header but no rows")
	}
	note, err := src.settleMark()
	for _, note := range append(src.table.Notes, note) {
		if note != "" {
			s.notef("%s: %s", src.file.Name, note)
		}
	}
	return err
}

// addSource maps a file's titles to the table's columns, adding those that are new.
func (s *survey) addSource(src *source) (err error) {
	src.titles, src.cast, src.winner, src.columns, src.rows = slices.Clone(src.table.Header.Cells), noCast, absent, nil, 0
	others, reserved := slices.Clone(src.titles), []string(nil)
	if !s.opts.Plain {
		if src.cast, err = chooseRoles(src.titles, src.opts); err != nil {
			return err
		}
		if stated := src.roles[nRole] != absent; stated != s.nStated() {
			return fmt.Errorf("only one of this file and %s states n; add --n none to count the rows of both", s.sources[0].file.Name)
		}
		if src.opts.Auction != s.opts.Auction && (len(s.sources) > 1 || s.opts.Append) {
			return errors.New("no column looks like the auction id, and row numbers would merge the auctions of different files; name it with --auction")
		}
		s.notef("%s: %s", src.file.Name, src.text)
		if reserved = roleNames[:]; src.parts != nil {
			src.titles, others = append(src.titles, strings.ReplaceAll(quoteTitles(src.titles, src.parts, ","), `"`, "")), append(others, "")
		}
		for _, at := range src.roles {
			if at != absent {
				others[at] = ""
			}
		}
		for _, name := range winnerNames {
			if found := matching(others, []string{name}); len(found) > 0 {
				src.winner = found[0]
				break
			}
		}
	}
	for i, name := range columnNames(others, reserved) {
		if r := slices.Index(src.roles[:], i); r >= 0 {
			name = roleNames[r]
		} else if src.titles[i] != "" && name != snakeCase(src.titles[i]) {
			s.notef("%s: column %d, %s, is named %s", src.file.Name, i+1, src.label(i), name)
		}
		c := s.column(name)
		if c == nil {
			c = &column{name: name, role: roleCount, isID: idName.MatchString(name), unnamed: src.titles[i] == ""}
			if c.dates.orders = s.opts.Dates; s.opts.Dates == 0 {
				c.dates.orders = tabular.AnyOrder
			}
			s.columns = append(s.columns, c)
		}
		src.columns = append(src.columns, c)
	}
	src.evidence = make([]markEvidence, len(src.columns))
	return nil
}

func (s *survey) column(name string) *column {
	if at := slices.IndexFunc(s.columns, func(c *column) bool { return c.name == name }); at >= 0 {
		return s.columns[at]
	}
	return nil
}

// observe counts one row.
func (s *survey) observe(number int, src *source, e *entry) error {
	place := cell{src: src, line: e.Line}
	switch e.kind {
	case total:
		if e.Line != s.lastTotal { // a wide row gives several
			s.totals.add(place)
		}
		s.lastTotal = e.Line
		return nil
	case refused:
		place.text = e.reason
		if s.refusals.add(place); e.auction != "" {
			s.tally(src, e.auction).rows++
		}
		return nil
	case estimate:
		return s.countEstimate(src, e)
	case item:
		if s.items++; math.IsNaN(e.bid) {
			s.noAmount.add(place)
		}
		return s.repeats.add(e, number, false)
	}
	s.rows, src.rows = s.rows+1, src.rows+1
	for i, c := range src.columns {
		if c.role != bidRole && c.role != nRole {
			c.observe(src, e.Row, i)
		}
	}
	if isTotalWord(e.bidder) || src.roles[auctionRole] == absent && isTotalRow(e.Cells) {
		s.namedTotal.add(place)
	}
	if !s.opts.Plain {
		s.countBid(src, e)
	}
	return s.repeats.add(e, number, e.auction != "" && !tabular.IsMissing(e.bidder))
}

// settle fixes the table's columns once every file has been read.
func (s *survey) settle() error {
	var varying []string
	s.columns = slices.DeleteFunc(s.columns, func(c *column) bool {
		if c.varies {
			varying = append(varying, c.name)
		}
		// A delimiter at the end of each line makes a column with no title and no values.
		return c.varies || c.unnamed && c.filled()+c.marked.count == 0
	})
	if s.opts.Sum {
		s.notef("added %s up into bids", Count(s.items, "row"))
	}
	if varying != nil {
		s.notef("left out the columns that differ among the rows of one bid: %s", strings.Join(varying, ", "))
	}
	for _, c := range s.columns {
		c.settle()
	}
	if !s.opts.Plain && s.columns[auctionRole].sqlType == integerType {
		s.mergeWholeIDs()
	}
	if name := s.sources[0].opts.EstimateBidder; s.estimates.count == 0 && name != "" && name != "none" {
		return fmt.Errorf("--estimate-bidder: no bidder is named %q; check the spelling, or leave the flag out", name)
	}
	if s.estimates.count > 0 {
		s.addEstimateColumn()
	}
	return nil
}

// addEstimateColumn shares the column estimate with files that have one in place of such rows.
func (s *survey) addEstimateColumn() {
	own := s.column("estimate")
	if own != nil && own.sqlType != textType &&
		!slices.ContainsFunc(s.sources, func(src *source) bool { return src.hasEstimates && slices.Contains(src.columns, own) }) {
		s.estimate, own.sqlType = own, realType
		return
	}
	if own != nil {
		for k := 2; own.name == "estimate"; k++ {
			if free := fmt.Sprint("estimate_", k); s.column(free) == nil {
				own.name = free
			}
		}
		s.notef("the file's own column estimate is named %s", own.name)
	}
	s.estimate = &column{name: "estimate", role: roleCount, sqlType: realType}
	s.columns = slices.Insert(s.columns, int(roleCount), s.estimate)
}

// progress reports how far the passes over the files have come.
type progress struct {
	report       func(done, total int)
	done, passes int
	rows         int
}

func (p *progress) tick(src *source) {
	if p.rows++; p.rows%4096 == 0 && p.report != nil {
		p.report(min(99, int(100*(float64(p.done)+src.file.Progress())/float64(p.passes))), 100)
	}
}
