package importer

import (
	"fmt"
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

// A cell is a place in a file, for messages.
type cell struct {
	path   string
	line   int
	column string
	text   string
}

// String leaves out the path.
func (c cell) String() string {
	return fmt.Sprintf("line %d, column %s: %q", c.line, c.column, tabular.Shorten(c.text))
}

// sightings counts the cells of some kind and remembers the first.
type sightings struct {
	count int
	first cell
}

func (s *sightings) add(c *cell) {
	if s.count == 0 {
		s.first = *c
	}
	s.count++
}

// A column gathers what the survey sees in one column of the table.
type column struct {
	name    string
	sqlType string // preset for bid and n; otherwise settled after the survey
	isID    bool   // its text matters, so 12.10 and 1E5 are not numbers
	unnamed bool   // its title is blank

	integers, reals int
	marked          sightings // NA and the like
	digits          sightings // such as 007
	words           sightings // everything else that is not a number
	numberLike      int       // the words that a person would read as numbers
	commas          sightings // those that --decimal would make numbers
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

// observe counts a cell and returns its number, unless the column holds ids.
func (c *column) observe(at *cell, decimal byte) tabular.Number {
	if tabular.IsMissing(at.text) {
		if at.text != "" {
			c.marked.add(at)
		}
		return tabular.Number{}
	}
	if c.isID {
		if _, ok := wholeID(at.text); ok {
			c.integers++
		} else {
			c.words.add(at)
		}
		return tabular.Number{}
	}
	n := tabular.ParseNumber(at.text, decimal)
	switch n.Kind {
	case tabular.Integer:
		c.integers++
	case tabular.Real:
		c.reals++
	case tabular.Digits:
		c.digits.add(at)
	default:
		// The closer look is slow, and pointless once the column is plainly text.
		if c.words.count-c.numberLike < 100 && tabular.ResemblesNumber(at.text) {
			c.numberLike++
			if decimal == 0 && needsDecimal(at.text) {
				c.commas.add(at)
			}
		}
		c.words.add(at)
	}
	return n
}

// needsDecimal reports whether text is a number with a decimal or thousands comma.
func needsDecimal(text string) bool {
	return strings.Contains(text, ",") &&
		(tabular.ParseNumber(text, '.').Kind != tabular.NotNumber || tabular.ParseNumber(text, ',').Kind != tabular.NotNumber)
}

const decimalAdvice = "add --decimal , if the comma is the decimal mark, or --decimal . if it separates thousands"

// settle picks the narrowest type that loses nothing.
func (c *column) settle() error {
	switch {
	case c.sqlType != untyped:
	case c.commas.count > 0 && c.commas.count == c.words.count:
		return fmt.Errorf("%s: %v is a number with a comma; %s", c.commas.first.path, c.commas.first, decimalAdvice)
	case c.words.count+c.digits.count > 0:
		c.sqlType = textType
	case c.reals > 0:
		c.sqlType = realType
	case c.integers > 0:
		c.sqlType = integerType
	}
	return nil
}

// value converts a cell that the survey has passed.
func (c *column) value(text string, decimal byte) any {
	switch {
	case c.sqlType == textType && text != "":
		return text
	case tabular.IsMissing(text):
		return nil
	case c.isID:
		id, _ := wholeID(text)
		return id
	}
	n := tabular.ParseNumber(text, decimal)
	if n.Kind == tabular.Integer {
		return n.Int
	}
	return n.Float
}
