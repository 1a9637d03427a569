package sqlfuncs

import (
	"errors"
	"fmt"
	"strings"

	"github.com/auctiondb/auctiondb/core/model"
	"github.com/auctiondb/auctiondb/internal/bridge"
	"github.com/auctiondb/auctiondb/migrations"
)

// readCatalog queries one of our tables. Reading never creates it.
func (s *session) readCatalog(table, sql string, args ...any) ([][]any, error) {
	found, err := s.conn.Query(`SELECT 1 FROM main.sqlite_master WHERE name = ?`, table)
	if err != nil || found == nil {
		return nil, err
	}
	if err := migrations.Check(s.conn); err != nil {
		return nil, err
	}
	return s.conn.Query(sql, args...)
}

func (s *session) savedModel(name string) (text string, found bool, err error) {
	rows, err := s.readCatalog("auctiondb_models", `SELECT CAST(model AS TEXT) FROM main.auctiondb_models WHERE name = ?`, name)
	if err != nil || rows == nil {
		return "", false, err
	}
	text, _ = rows[0][0].(string)
	return text, true, nil
}

func (s *session) noSuchModel(name string) error {
	rows, err := s.readCatalog("auctiondb_models", `SELECT quote(name) FROM main.auctiondb_models ORDER BY name LIMIT 11`)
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

// liveDatasets leaves out the records of tables that the user has dropped.
const liveDatasets = `main.auctiondb_datasets WHERE name IN (SELECT name FROM main.sqlite_master)`

var errNoSide = errors.New("this database holds procurement bids, so there is no default side; " +
	"add 'side', 'procurement' (the lowest bid wins) or 'side', 'sale'")

// checkDefaultSide refuses to take a sale for granted next to procurement bids.
func (s *session) checkDefaultSide() error {
	rows, err := s.readCatalog("auctiondb_datasets", `SELECT 1 FROM `+liveDatasets+` AND side = 'procurement' LIMIT 1`)
	if rows != nil {
		return errNoSide
	}
	return err
}

// sideOfBids returns the side recorded for whatever the name "bids" means now.
func (s *session) sideOfBids() (string, error) {
	rows, err := s.readCatalog("auctiondb_datasets", `SELECT side FROM `+liveDatasets+` AND name = 'bids' AND side IS NOT NULL
		AND NOT EXISTS (SELECT 1 FROM temp.sqlite_master WHERE name = 'bids' COLLATE NOCASE)`)
	switch {
	case err != nil:
		return "", err
	case rows != nil:
		return fmt.Sprint(rows[0][0]), nil
	}
	return "sale", s.checkDefaultSide()
}
