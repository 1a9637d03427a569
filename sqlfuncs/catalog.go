package sqlfuncs

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/auctiondb/auctiondb/core/model"
	"github.com/auctiondb/auctiondb/internal/bridge"
	"github.com/auctiondb/auctiondb/internal/sqltext"
	"github.com/auctiondb/auctiondb/migrations"
)

// readCatalog queries one of our tables. Reading never creates it.
func (s *session) readCatalog(schema, table, sql string, args ...any) ([][]any, error) {
	found, err := s.conn.Query(`SELECT 1 FROM `+schema+`.sqlite_master WHERE name = ?`, table)
	if err != nil || found == nil {
		return nil, err
	}
	if err := migrations.Check(s.conn); err != nil {
		return nil, err
	}
	return s.conn.Query(sql, args...)
}

func (s *session) savedModel(name string) (text string, found bool, err error) {
	rows, err := s.readCatalog("main", "auctiondb_models", `SELECT CAST(model AS TEXT) FROM main.auctiondb_models WHERE name = ?`, name)
	if err != nil || rows == nil {
		return "", false, err
	}
	text, _ = rows[0][0].(string)
	return text, true, nil
}

func (s *session) noSuchModel(name string) error {
	rows, err := s.readCatalog("main", "auctiondb_models", `SELECT quote(name) FROM main.auctiondb_models ORDER BY name LIMIT 11`)
	if err != nil {
		return err
	}
	var names []string
	for _, row := range rows {
		names = append(names, fmt.Sprint(row[0]))
	}
	if len(names) > 10 {
		names[10] = "..."
	}
	saved := ""
	if names != nil {
		saved = " (there are " + strings.Join(names, ", ") + ")"
	}
	return fmt.Errorf("no model is saved as %s%s; pass a model, or save one with model_save(%[1]s, gpv_fit(bid, n))",
		quote(bridge.TextValue(name)), saved)
}

func (s *session) save(name string, m *model.Model) error {
	if err := migrations.ApplyAdditive(s.conn); err != nil {
		return err
	}
	s.enter(0)
	s.conn.Invalidate()
	_, err := s.conn.Query(`
		INSERT INTO main.auctiondb_models (name, kind, model, saved_at)
		VALUES (?, ?, ?, strftime('%Y-%m-%dT%H:%M:%SZ', 'now'))
		ON CONFLICT (name) DO UPDATE SET kind = excluded.kind, model = excluded.model, saved_at = excluded.saved_at`,
		name, m.Kind(), m.String())
	return err
}

var errNoSide = errors.New("this database records a procurement import, so there is no default side; " +
	"add 'side', 'procurement' (the lowest bid wins) or 'side', 'sale'")

// schemas lists the connection's databases, quoted, in the order in which SQLite
// looks for a table.
func (s *session) schemas() (names []string, err error) {
	rows, err := s.conn.Query(`PRAGMA database_list`)
	for _, row := range rows {
		if name := sqltext.Quote(fmt.Sprint(row[1])); row[1] == "temp" {
			names = slices.Insert(names, 0, name)
		} else {
			names = append(names, name)
		}
	}
	return names, err
}

// checkDefaultSide refuses to take a sale for granted next to a procurement import,
// even one in an attached file, or whose table has another name by now.
func (s *session) checkDefaultSide() error {
	schemas, err := s.schemas()
	for _, schema := range schemas {
		rows, err := s.readCatalog(schema, "auctiondb_datasets", `SELECT 1 FROM `+schema+`.auctiondb_datasets WHERE side = 'procurement'`)
		if err != nil {
			return err
		}
		if rows != nil {
			return errNoSide
		}
	}
	return err
}

// recordOfBids returns what the catalog says of whatever the name "bids" means now:
// its side, or "" if none is recorded, and whether it is a weighted summary.
func (s *session) recordOfBids() (side string, summary bool, err error) {
	schemas, err := s.schemas()
	for _, schema := range schemas {
		var rows [][]any
		if rows, err = s.conn.Query(`SELECT 1 FROM ` + schema + `.sqlite_master WHERE name = 'bids' COLLATE NOCASE`); err == nil && rows == nil {
			continue
		}
		if err == nil {
			rows, err = s.readCatalog(schema, "auctiondb_datasets",
				`SELECT side FROM `+schema+`.auctiondb_datasets WHERE name = 'bids' AND side IS NOT NULL`)
		}
		if err == nil && rows != nil {
			pulls, err := s.readCatalog(schema, "auctiondb_sources",
				`SELECT 1 FROM `+schema+`.auctiondb_sources WHERE dataset = 'bids' AND `+sqltext.IsSummary)
			return fmt.Sprint(rows[0][0]), pulls != nil, err
		}
		break
	}
	return "", false, err
}
