package importer

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"

	"github.com/auctiondb/auctiondb/internal/tabular"
)

// The declared types of columns. One with no values has none, so that a later
// file can fill it with anything.
const (
	untyped     = ""
	integerType = "INTEGER"
	realType    = "REAL"
	textType    = "TEXT"
)

// A column gathers what the survey sees in one column of the table.
type column struct {
	name    string
	role    role   // roleCount if it has none
	sqlType string // preset for bid and n; otherwise settled after the survey
	isID    bool   // its text matters, so 12.10 and 1E5 are not numbers
	unnamed bool   // its title is blank
	varies  bool   // among the items of one bid
	isDate  bool   // its dates are converted

	integers, reals int
	marked          sightings // NA and the like
	digits          sightings // such as 007
	words           sightings // everything else that is not a number
	numberLike      int       // the words that a person would read as numbers
	currency        string
	dates           dates
	notDates        sightings
}

var idName = regexp.MustCompile(`(^|_)(id|code|zip|postcode|phone)$`)

func (c *column) filled() int { return c.integers + c.reals + c.digits.count + c.words.count }

// wholeID reads an id such as 12, or 12.0 as pandas writes it in a column with gaps.
func wholeID(text string) (int64, bool) {
	text = strings.TrimSuffix(text, ".0")
	unsigned := strings.TrimPrefix(text, "-")
	if unsigned == "" || unsigned[0] < '0' || unsigned[0] > '9' || unsigned[0] == '0' && text != "0" {
		return 0, false
	}
	id, err := strconv.ParseInt(text, 10, 64)
	return id, err == nil
}

// observe counts a cell that is neither a bid nor n.
func (c *column) observe(src *source, row tabular.Row, i int) {
	at := src.cell(row, i)
	switch {
	case tabular.IsMissing(at.text):
		if at.text != "" {
			c.marked.add(at)
		}
	case c.isID:
		if _, ok := wholeID(at.text); ok {
			c.integers++
		} else {
			c.words.add(at)
		}
	case c.words.count-c.numberLike >= 100: // plainly no column of numbers, so spare the closer look
		src.evidence[i].words = true
		c.observeWord(at)
	default:
		n, currency := src.parse(row, i)
		if !row.IsTyped(i) {
			src.weigh(at, n, currency)
		}
		if c.currency = cmp.Or(c.currency, currency); currency != "" && currency != c.currency {
			n.Kind = tabular.NotNumber
		}
		switch n.Kind {
		case tabular.Integer:
			c.integers++
		case tabular.Real:
			c.reals++
		case tabular.Digits:
			c.digits.add(at)
		default:
			if tabular.ResemblesNumber(at.text) {
				c.numberLike++
			}
			c.observeWord(at)
		}
	}
}

func (c *column) observeWord(at cell) {
	// A few cells such as "TBD" do not end the search, so that the user hears of them.
	if c.words.count-c.dates.count < 100 && !c.dates.observe(at) {
		c.notDates.add(at)
	}
	c.words.add(at)
}

// onlyDates reports whether every value is a date.
func (c *column) onlyDates() bool { return c.dates.count > 0 && c.dates.count == c.filled() }

// settle picks the narrowest type that loses nothing.
func (c *column) settle() {
	switch {
	case c.sqlType != untyped:
	case c.words.count+c.digits.count > 0:
		c.sqlType, c.isDate = textType, c.onlyDates() && c.dates.problem() == ""
	case c.reals > 0:
		c.sqlType = realType
	case c.integers > 0:
		c.sqlType = integerType
	}
}

// value converts a cell that the survey has passed.
func (c *column) value(src *source, row tabular.Row, i int) any {
	switch text := row.Cells[i]; {
	case c.sqlType == textType && text != "" && !c.isDate:
		return text
	case tabular.IsMissing(text):
		return nil
	case c.isDate:
		return c.dates.convert(text)
	case c.isID:
		id, _ := wholeID(text)
		return id
	}
	n, _ := src.parse(row, i)
	if n.Kind == tabular.Integer {
		return n.Int
	}
	return n.Float
}
