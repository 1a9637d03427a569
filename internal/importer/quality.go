package importer

import (
	"math"
	"slices"
	"strings"
)

// noteQuality tells the user what was left out, and what was kept although it may need attention.
func (s *survey) noteQuality() error {
	if err := s.repeats.count(s.sources); err != nil {
		return err
	}
	for _, c := range s.columns {
		s.noteColumn(c)
	}
	var single, scattered, misstated, unestimated, unbid int
	for _, t := range s.auctions {
		if t.kept == 0 {
			unbid++
			continue
		}
		if t.rows == 1 {
			single++
		}
		if t.scattered {
			scattered++
		}
		if s.nStated() && t.stated != t.rows {
			misstated++
		}
		if s.estimate != nil && math.IsNaN(t.estimate) && t.source.hasEstimates {
			unestimated++
		}
	}
	if e := s.estimates; e.count > 0 {
		s.notef("the bidder %q is the estimate, now in the column estimate for %s (--estimate-bidder changes that)", e.first.text, Count(e.count, "auction"))
	}
	twice := "kept %s from a bidder who has already bid in that auction, and each counts in n; for pay items add --sum, and for lots name both columns in --auction"
	for _, finding := range []struct {
		sightings
		noun, format string
	}{
		{s.totals, "row", "left out %s of totals"},
		{s.namedTotal, "row", "kept %s named like a total, which may be a firm's name"},
		{s.repeats.rows, "duplicate row", "kept %s, equal to an earlier row in every column"},
		{s.repeats.bidders, "bid", twice},
		{s.noAmount, "item", "counted %s with no amount as zero"},
		{sightings{count: single}, "auction", "kept %s with only one bid"},
		{sightings{count: unbid}, "auction", "left out %s with only an estimate or refused rows"},
		{sightings{count: unestimated}, "auction", "found no estimate for %s"},
		{sightings{count: s.noBid}, "row", "kept %s with no bid, as NULL; where n is counted, such rows count"},
		{sightings{count: s.notAbove}, "bid", "kept %s of zero or less"},
		{sightings{count: scattered}, "auction id", "found %s in more than one file or import; rows that share an id are one auction"},
		{sightings{count: misstated}, "auction", "kept the stated n, which differs from the count of rows in %s"},
	} {
		if finding.first.src != nil {
			s.notef(finding.format+" (first in %s)", Count(finding.count, finding.noun), finding.first.place())
		} else if finding.count > 0 {
			s.notef(finding.format, Count(finding.count, finding.noun))
		}
	}
	s.noteRefusals()
	return nil
}

func (s *survey) noteRefusals() {
	if s.refusals.count == 0 {
		return
	}
	effect := ""
	if s.opts.Sum {
		effect = "; a bid that lacks a refused item is NULL"
	} else if s.countsN() {
		effect = "; one whose auction is known still counts in n"
	}
	s.notef("set %s aside in the table auctiondb_refused%s. The first is in %s: %s",
		Count(s.refusals.count, "bad row"), effect, s.refusals.first.src.file.Name, s.refusals.first.text)
}

func (s *survey) noteColumn(c *column) {
	if c.unnamed {
		s.notef("a column with no title is named %s", c.name)
	}
	if (c.sqlType != textType || c.isDate) && c.marked.count > 0 {
		s.notef("%s has NULL for %s marked as missing, first in %s", c.name, Count(c.marked.count, "cell"), c.marked.first.inFile())
	}
	numbers := c.integers + c.reals + c.digits.count + c.numberLike
	switch d := &c.dates; {
	case c.isID:
	case c.isDate && d.respelt.count > 0:
		century := ""
		if d.shortYear {
			century = ", with years from 1969 to 2068"
		}
		s.notef("%s holds dates%s: %s is stored as %s", c.name, century, d.respelt.first.inFile(), d.convert(d.respelt.first.text))
	case c.onlyDates() && d.problem() != "":
		s.notef("%s is stored as written, not as dates: %s", c.name, d.problem())
	case d.respelt.count > 0 && c.notDates.count > 0 && 2*d.count >= c.filled():
		s.notef("%s is stored as written, not as dates: %s is not one", c.name, c.notDates.first.inFile())
	case d.count > 0 && d.count == c.words.count && numbers > 0:
		s.notef("%s is stored as written, since it holds both numbers and dates, such as %s", c.name, c.words.first.inFile())
	case c.words.count > 0 && 2*numbers >= c.filled():
		s.notef("%s is stored as text, so do no arithmetic on it: %s is not a plain number like the others", c.name, c.words.first.inFile())
	case c.words.count == 0 && c.digits.count > 0:
		s.notef("%s is stored as text, to keep every digit of %s", c.name, c.digits.first.inFile())
	case c.sqlType != textType && c.filled() > 0 && slices.Contains(strings.Split(c.name, "_"), "date"):
		s.notef("%s holds numbers, not dates; if they are a spreadsheet's days, date('1899-12-30', %[1]s || ' days') converts them", c.name)
	}
	for _, src := range s.sources {
		if c.role == roleCount && !slices.Contains(src.columns, c) && (c != s.estimate || !src.hasEstimates) {
			s.notef("%s has no column %s, so its rows have NULL there", src.file.Name, c.name)
		}
	}
}
