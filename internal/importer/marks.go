package importer

import (
	"errors"
	"fmt"
	"strings"

	"github.com/auctiondb/auctiondb/internal/tabular"
)

// marks settles a file's decimal mark. A survey assumes one, and starts again
// with the other if the file's numbers speak against it.
type marks struct {
	decimal  byte
	stated   bool // by the user
	switched cell // what made a survey start again; its src is nil before that
	evidence []markEvidence
}

// markEvidence is what one column's numbers say about the assumed mark.
type markEvidence struct {
	proof   sightings // numbers only with this mark, as 0.5
	doubt   sightings // other numbers with the other mark, as 1.250
	commas  bool      // some of those have a comma
	against sightings // numbers only with the other mark
	words   bool      // the column holds text, so it says nothing
}

var errOtherMark = errors.New("the survey must start again with the other decimal mark")

const decimalAdvice = "add --decimal , if the comma is the decimal mark, or --decimal . if the point is"

func (m *marks) other() byte { return '.' + ',' - m.decimal }

// parse reads cell i as a number.
func (m *marks) parse(row tabular.Row, i int) (n tabular.Number, currency string) {
	if row.IsTyped(i) {
		return tabular.ParseNumber(row.Cells[i], 0), ""
	}
	return tabular.ParseAmount(row.Cells[i], m.decimal)
}

// weigh records what a parsed cell says, and reports whether it is a number with the other mark only.
func (m *marks) weigh(at cell, n tabular.Number, currency string) (against bool) {
	e := &m.evidence[at.column]
	if m.stated || n.Kind != tabular.NotNumber && (e.proof.count > 0 || strings.IndexByte(at.text, '.') < 0 && strings.IndexByte(at.text, ',') < 0) {
		return false
	}
	other, _ := tabular.ParseAmount(at.text, m.other())
	comma := strings.Contains(at.text, ",")
	switch {
	case n.Kind == tabular.NotNumber && other.Kind == tabular.NotNumber:
		e.words = true
	case n.Kind == tabular.NotNumber:
		e.against.add(at)
		return true
	case other.Kind == tabular.NotNumber:
		e.proof.add(at)
	case other.Float == n.Float: // the point belongs to a currency's abbreviation
	case comma && m.decimal == '.' && (currency == "$" || currency == "£" || currency == "¥") && !strings.HasSuffix(at.text, currency):
		e.proof.add(at) // nobody writes $1,200 for $1.20
	default:
		if comma && !e.commas {
			e.doubt, e.commas = sightings{}, true
		}
		e.doubt.add(at)
	}
	return false
}

// reconsider answers a number that needs the other mark.
func (m *marks) reconsider(at cell) error {
	if m.switched.src != nil {
		return fmt.Errorf("%v and %v have different decimal marks; correct one, or %s", m.switched, at, decimalAdvice)
	}
	m.switched, m.decimal = at, m.other()
	return errOtherMark
}

// settleMark checks the mark at the end of a file, and returns a note if there is something to say.
// In a column of bids or counts a word is a bad cell, and the numbers beside it still count.
func (src *source) settleMark() (note string, err error) {
	var proof, doubt *cell
	for i := range src.evidence {
		switch e := &src.evidence[i]; {
		case i == src.roles[bidRole] || i == src.roles[nRole]:
		case e.words:
			continue
		case e.against.count > 0:
			return "", src.reconsider(e.against.first)
		}
		e := &src.evidence[i]
		if e.proof.count > 0 && proof == nil {
			proof = &e.proof.first
		}
		// A comma-separated file's 1.250 is taken at face value, whatever other columns do.
		usual := src.table.Point && !e.commas
		switch {
		case e.doubt.count == 0, e.proof.count > 0, usual && src.decimal == '.':
		case usual:
			return "", doubtError(e.doubt.first)
		case doubt == nil:
			doubt = &e.doubt.first
		}
	}
	switch {
	case proof == nil && doubt != nil:
		return "", doubtError(*doubt)
	case proof != nil && (src.decimal == ',' || doubt != nil):
		return fmt.Sprintf("the decimal mark is %q, as in %v (--decimal changes that)", src.decimal, *proof), nil
	}
	return "", nil
}

func doubtError(at cell) error {
	mark := "point"
	if strings.Contains(at.text, ",") {
		mark = "comma"
	}
	return fmt.Errorf("%v could have a decimal %s or a thousands %[2]s; %s", at, mark, decimalAdvice)
}
