package importer

import (
	"slices"
	"strings"
)

// noteQuality tells the user what was kept although it may need attention.
func (s *survey) noteQuality() {
	for i, c := range s.columns {
		s.noteColumn(c, !s.opts.Plain && i < int(roleCount))
	}
	slices.Sort(s.hashes)
	var repeats, single, scattered, misstated int
	for i := 1; i < len(s.hashes); i++ {
		if s.hashes[i] == s.hashes[i-1] {
			repeats++
		}
	}
	for _, t := range s.auctions {
		if t.rows == 1 {
			single++
		}
		if t.scattered {
			scattered++
		}
		if s.nStated() && t.stated != t.rows {
			misstated++
		}
	}
	for _, finding := range []struct {
		count        int
		noun, format string
	}{
		{repeats, "duplicate row", "kept %s, equal to an earlier row in every column"},
		{single, "auction", "kept %s with only one bid"},
		{s.noBid, "row", "kept %s with no bid, as NULL; where n is counted, such rows count"},
		{s.notAbove, "bid", "kept %s of zero or less"},
		{scattered, "auction id", "found %s in more than one file or import; rows that share an id are one auction"},
		{misstated, "auction", "kept the stated n, which differs from the count of rows in %s"},
	} {
		if finding.count > 0 {
			s.notef(finding.format, Count(finding.count, finding.noun))
		}
	}
}

func (s *survey) noteColumn(c *column, isRole bool) {
	if c.unnamed {
		s.notef("a column with no title is named %s", c.name)
	}
	numbers := c.integers + c.reals + c.digits.count + c.numberLike
	switch {
	case c.sqlType != textType && c.marked.count > 0:
		s.notef("%s has NULL for %s marked as missing, first in %s, %v", c.name, Count(c.marked.count, "cell"), c.marked.first.path, c.marked.first)
	case !c.isID && c.words.count > 0 && 2*numbers >= c.filled():
		s.notef("%s is stored as text, so do no arithmetic on it: %s, %v is not a plain number", c.name, c.words.first.path, c.words.first)
	case !c.isID && c.words.count == 0 && c.digits.count > 0:
		s.notef("%s is stored as text, to keep every digit of %s, %v", c.name, c.digits.first.path, c.digits.first)
	case c.sqlType != textType && c.filled() > 0 && slices.Contains(strings.Split(c.name, "_"), "date"):
		s.notef("%s holds numbers, which are not converted to dates", c.name)
	}
	for _, src := range s.sources {
		if !isRole && !slices.Contains(src.columns, c) {
			s.notef("%s has no column %s, so its rows have NULL there", src.path, c.name)
		}
	}
}
