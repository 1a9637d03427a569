package importer

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash/maphash"
	"io"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/auctiondb/auctiondb/internal/tabular"
)

// A survey is what the first pass learns about the files.
type survey struct {
	opts     Options
	columns  []*column // of the table; a bid table's start with the roles
	sources  []*source
	auctions map[string]*tally
	seed     maphash.Seed
	hashes   []uint64 // one for each row, to count duplicates
	noBid    int      // rows
	notAbove int      // rows whose bid is zero or less
	notes    []string
}

// A source is one file and the way its columns map to the table's.
type source struct {
	path    string
	info    os.FileInfo
	sha256  string
	rows    int
	labels  []string  // for messages: each column's quoted title, or its position
	columns []*column // the table's column for each of the file's
	roles   [roleCount]int
	winner  int
}

func newSurvey(opts Options) *survey {
	s := &survey{opts: opts, auctions: map[string]*tally{}, seed: maphash.MakeSeed()}
	if !opts.Plain {
		s.columns = []*column{
			auctionRole: {name: roleNames[auctionRole], isID: true},
			bidderRole:  {name: roleNames[bidderRole], isID: true},
			bidRole:     {name: roleNames[bidRole], sqlType: realType},
			nRole:       {name: roleNames[nRole], sqlType: integerType},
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

// read surveys one more file.
func (s *survey) read(ctx context.Context, path string) error {
	r, err := tabular.Open(path, s.opts.File)
	if err != nil {
		return err
	}
	defer func() { _ = r.Close() }()
	src := &source{path: path, roles: [roleCount]int{absent, absent, absent, absent}, winner: absent}
	if src.info, src.sha256, err = fingerprint(path); err != nil {
		return err
	}
	// A title above the header shows in the first row, and is a better
	// explanation than the columns that it hides.
	row, err := r.Next()
	if errors.Is(err, io.EOF) {
		return errors.New("the file has a header but no rows")
	} else if err != nil {
		return err
	}
	if err := s.addSource(src, r.Header().Cells); err != nil {
		return err
	}
	points := pointEvidence{settled: s.opts.Decimal != 0 || r.Decimal() != 0}
	var last cell // the first cell of the last row
	for ; err == nil; row, err = r.Next() {
		if src.rows++; src.rows%1024 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if err := s.observe(src, row, &points); err != nil {
			return err
		}
		last = src.cell(row, 0)
	}
	switch {
	case !errors.Is(err, io.EOF):
		return err
	case s.opts.Plain && isTotal(last.text):
		return totalError(last)
	case !points.settled && points.doubtful.count > 0:
		return fmt.Errorf("%v could have a decimal point or a thousands point; add --decimal . for the first, or --decimal , for the second", points.doubtful.first)
	}
	return nil
}

func fingerprint(path string) (os.FileInfo, string, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, "", err
	}
	defer func() { _ = file.Close() }()
	info, err := file.Stat()
	if err != nil {
		return nil, "", err
	}
	h := sha256.New()
	_, err = io.Copy(h, file)
	return info, hex.EncodeToString(h.Sum(nil)), err
}

// addSource maps a file's titles to the table's columns, adding those that are new.
func (s *survey) addSource(src *source, titles []string) error {
	for _, other := range s.sources {
		if other.sha256 == src.sha256 {
			return fmt.Errorf("the file is the same as %s; name it once", other.path)
		}
	}
	s.sources = append(s.sources, src)
	others, reserved := slices.Clone(titles), []string(nil)
	if !s.opts.Plain {
		roles, choice, err := chooseRoles(titles, s.opts)
		if err != nil {
			return err
		}
		src.roles, reserved = roles, roleNames[:]
		if stated := roles[nRole] != absent; stated != s.nStated() {
			return fmt.Errorf("only one of this file and %s states n; add --n none to count the rows of both", s.sources[0].path)
		}
		s.notef("%s: %s", src.path, choice)
		for _, at := range roles {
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
		label := strconv.Quote(titles[i])
		if titles[i] == "" {
			label = strconv.Itoa(i + 1)
		}
		if r := slices.Index(src.roles[:], i); r >= 0 {
			name = roleNames[r]
		} else if titles[i] != "" && name != snakeCase(titles[i]) {
			s.notef("%s: column %d, %s, is named %s", src.path, i+1, label, name)
		}
		at := slices.IndexFunc(s.columns, func(c *column) bool { return c.name == name })
		if at < 0 {
			at = len(s.columns)
			s.columns = append(s.columns, &column{name: name, isID: idName.MatchString(name), unnamed: titles[i] == ""})
		}
		src.labels = append(src.labels, label)
		src.columns = append(src.columns, s.columns[at])
	}
	return nil
}

func (src *source) cell(row tabular.Row, i int) cell {
	return cell{path: src.path, line: row.Line, column: src.labels[i], text: row.Cells[i]}
}

// observe checks and counts one row.
func (s *survey) observe(src *source, row tabular.Row, points *pointEvidence) error {
	var hash uint64
	bid, stated := math.NaN(), 0
	for i, text := range row.Cells {
		hash = hash*1099511628211 + maphash.String(s.seed, text)
		at := src.cell(row, i)
		n := src.columns[i].observe(&at, s.opts.Decimal)
		if !points.settled && n.Kind == tabular.Real {
			points.observe(&at)
		}
		switch {
		case i == src.roles[auctionRole]:
			if err := checkAuction(at); err != nil {
				return err
			}
		case i != src.roles[bidRole] && i != src.roles[nRole], tabular.IsMissing(text):
		case n.Kind == tabular.NotNumber:
			return s.numberError(at)
		case i == src.roles[bidRole]:
			bid = n.Float
		case n.Float < 1 || n.Float > math.MaxInt32 || n.Float != math.Trunc(n.Float):
			return fmt.Errorf("%v is not a number of bidders; correct it, or add --n none to count each auction's rows", at)
		default:
			stated = int(n.Float)
		}
	}
	s.hashes = append(s.hashes, hash)
	if !s.opts.Plain {
		s.countBid(src, row.Cells, bid, stated)
	}
	return nil
}

func (s *survey) numberError(at cell) error {
	advice := "correct it, or leave it blank if it is missing"
	switch {
	case s.opts.Decimal == 0 && needsDecimal(at.text):
		advice = decimalAdvice
	case s.opts.Decimal != 0 && tabular.ResemblesNumber(at.text):
		advice = fmt.Sprintf("write it in plain digits with the decimal mark %q, or change --decimal", s.opts.Decimal)
	case tabular.ResemblesNumber(at.text):
		advice = "write it in plain digits, with no currency sign, brackets or spaces"
	}
	return fmt.Errorf("%v is not a plain number; %s", at, advice)
}

var roundedID = regexp.MustCompile(`^\d[.,]\d+E\+\d\d$`)

func checkAuction(at cell) error {
	switch {
	case tabular.IsMissing(at.text):
		return fmt.Errorf("%v is not an auction id; give every row one, or delete the row if it is a total or a note", at)
	case isTotal(at.text):
		return totalError(at)
	case strings.Contains(at.text, "E+") && roundedID.MatchString(at.text):
		return fmt.Errorf("%v is an id that a spreadsheet has rounded, which would merge auctions; export the column as text", at)
	}
	return nil
}

func isTotal(text string) bool {
	if text == "" || text[0] <= '9' {
		return false
	}
	text = strings.TrimSuffix(text, ":")
	return slices.ContainsFunc([]string{"total", "totals", "subtotal", "grand total", "sum"},
		func(word string) bool { return strings.EqualFold(text, word) })
}

func totalError(at cell) error {
	return fmt.Errorf("%v marks a row of totals; delete that row", at)
}

// pointEvidence tells whether 1.234 is known to be less than two, in a file whose
// format leaves it open. One number such as 1.5 or 0.125 settles it.
type pointEvidence struct {
	settled  bool
	doubtful sightings
}

func (p *pointEvidence) observe(at *cell) {
	if tabular.ParseNumber(at.text, ',').Kind == tabular.NotNumber {
		p.settled = true
	} else if strings.Contains(at.text, ".") {
		p.doubtful.add(at)
	}
}

// settleTypes fixes the table's columns once every file has been read.
func (s *survey) settleTypes() error {
	// A delimiter at the end of each line makes a column with no title and no values.
	s.columns = slices.DeleteFunc(s.columns, func(c *column) bool { return c.unnamed && c.filled()+c.marked.count == 0 })
	for _, c := range s.columns {
		if err := c.settle(); err != nil {
			return err
		}
	}
	if !s.opts.Plain && s.columns[auctionRole].sqlType == integerType {
		s.mergeWholeIDs()
	}
	return nil
}
