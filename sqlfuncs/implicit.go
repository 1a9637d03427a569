package sqlfuncs

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/auctiondb/auctiondb/core/model"
)

// implicitModel is the fit of the table or view "bids" that stands in for a
// model saved as 'default'.
type implicitModel struct {
	model   *model.Model
	stamp   string // of the data and the side that it was fitted on
	fitting bool
}

var (
	errNoBids = errors.New("no model is saved as 'default', and there is no table or view 'bids' with columns bid and n; " +
		"run: SELECT model_save('default', gpv_fit(bid, n)) FROM <your table>")
	errOwnView = errors.New("the view 'bids' calls for the default model, which is fitted from that view; " +
		"give the view another name, or save a model as 'default'")
)

func (s *session) fitDefault(side string) (*model.Model, error) {
	if s.implicit.fitting {
		return nil, errOwnView
	}
	recorded, summary, err := s.recordOfBids()
	if side = cmp.Or(side, recorded); side == "" && err == nil {
		side, err = "sale", s.checkDefaultSide()
	}
	if err != nil {
		return nil, err
	}
	fit := `SELECT gpv_fit(bids.bid, bids.n, 'side', ?) FROM bids`
	if summary {
		fit = `SELECT gpv_fit(bids.bid, bids.n, 'side', ?, 'weight', bids.weight) FROM bids`
	}
	s.implicit.fitting = true
	defer func() { s.implicit.fitting = false }()
	stamp, err := s.stamp()
	if stamp != "" && stamp+side == s.implicit.stamp {
		return s.implicit.model, nil
	}
	var rows [][]any
	if err == nil {
		rows, err = s.conn.Query(fit, side)
	}
	switch {
	case err == nil:
	case strings.HasPrefix(err.Error(), "no such table: bids"), strings.HasPrefix(err.Error(), "no such column: bids."):
		return nil, errNoBids
	case strings.HasSuffix(err.Error(), errOwnView.Error()):
		return nil, errOwnView
	default:
		return nil, fmt.Errorf("fitting 'bids': %w", err)
	}
	m, err := s.parsed.get(fmt.Sprint(rows[0][0]))
	if err == nil && stamp != "" {
		s.implicit.model, s.implicit.stamp = m, stamp+side
	}
	return m, err
}

// stamp changes whenever the rows of "bids" may have. It is "" where that cannot
// be known: in a write transaction, which a rollback undoes without a trace, and
// where "bids" may reach an attached file, which can be swapped for another.
func (s *session) stamp() (string, error) {
	if s.conn.Writing() {
		return "", nil
	}
	var stamp string
	for _, query := range []string{
		// A view in main can read only main.
		`SELECT total_changes() WHERE NOT EXISTS (SELECT 1 FROM pragma_database_list WHERE name NOT IN ('main', 'temp'))
			OR EXISTS (SELECT 1 FROM main.sqlite_master WHERE name = 'bids' COLLATE NOCASE)
			AND NOT EXISTS (SELECT 1 FROM temp.sqlite_master WHERE name = 'bids' COLLATE NOCASE)`,
		`PRAGMA main.data_version`, `PRAGMA main.schema_version`, `PRAGMA temp.schema_version`,
		// No counter moves if the host swaps a whole database in, or a view's function changes.
		`PRAGMA main.page_count`, `SELECT bids.bid, bids.n FROM bids LIMIT 16`,
	} {
		rows, err := s.conn.Query(query)
		if err != nil || rows == nil {
			return "", err
		}
		stamp += fmt.Sprint(rows)
	}
	return stamp, nil
}
