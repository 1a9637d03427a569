package importer

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/jmoiron/sqlx"

	"github.com/auctiondb/auctiondb/internal/sqltext"
	"github.com/auctiondb/auctiondb/internal/store"
	"github.com/auctiondb/auctiondb/schema"
)

// A target is an imported table that is being appended to.
type target struct {
	schema.Dataset
	hasEstimate bool
	continued   bool // some new rows belong to auctions that it already holds
}

// findTarget returns the table to append to, or nil if one is to be made.
func findTarget(ctx context.Context, conn *sqlx.Conn, opts Options) (*target, error) {
	d, err := opts.destination().Find(ctx, conn)
	switch {
	case d == nil:
		return nil, err
	case d.Summary:
		return nil, fmt.Errorf("%q is a summary made by pull, and cannot take single bids; choose another --table", d.Name)
	case d.Side == "" && !opts.Plain:
		return nil, fmt.Errorf("%q is a plain table; add --plain to append to it", d.Name)
	case d.Side != "" && opts.Plain:
		return nil, fmt.Errorf("%q is a bid table; leave out --plain to append to it", d.Name)
	}
	return &target{Dataset: *d}, nil
}

// admit checks that the surveyed files fit the table, and adopts its types and counts.
func (t *target) admit(ctx context.Context, conn *sqlx.Conn, s *survey) error {
	switch {
	case t.NStated && !s.nStated():
		return fmt.Errorf("n in %q was stated by its files, so name the new file's with --n", t.Name)
	case !t.NStated && s.nStated():
		return fmt.Errorf("n in %q is each auction's count of rows, but the new file states its own; add --n none to count them too", t.Name)
	}
	existing, err := s.opts.destination().Columns(ctx, conn)
	if err != nil {
		return err
	}
	types := map[string]string{}
	for _, e := range existing {
		types[e.Name] = e.Type
		if !slices.ContainsFunc(s.columns, func(c *column) bool { return c.name == e.Name }) {
			s.notef("the new rows have no value for the column %s", e.Name)
		}
	}
	_, t.hasEstimate = types["estimate"]
	s.columns = slices.DeleteFunc(s.columns, func(c *column) bool {
		// Which columns of line items are the same throughout a bid is partly chance.
		_, known := types[c.name]
		extra := !known && s.opts.Sum && c.role == roleCount && c != s.estimate
		if extra {
			s.notef("left out the column %s, which the table does not have", c.name)
		}
		return extra
	})
	for _, c := range s.columns {
		sqlType, ok := types[c.name]
		switch {
		case !ok:
			return fmt.Errorf("the table %q has no column %s; add it with ALTER TABLE, or import all the files together with --replace", t.Name, c.name)
		case sqlType == textType:
			c.sqlType = textType
			if err := t.admitDates(ctx, conn, s, c); err != nil {
				return err
			}
		case sqlType != untyped && c.sqlType == textType:
			at := c.words.first
			if c.words.count == 0 {
				at = c.digits.first
			}
			return fmt.Errorf("%s: %v is text, but %s in %q holds numbers; correct it, or import all the files together with --replace",
				at.src.file.Name, at, c.name, t.Name)
		}
	}
	if len(s.auctions) == 0 {
		return nil
	}
	return t.addCounts(ctx, conn, s)
}

// admitDates keeps a column to one spelling of dates.
func (t *target) admitDates(ctx context.Context, conn *sqlx.Conn, s *survey, c *column) error {
	if !c.onlyDates() || c.dates.respelt.count == 0 {
		return nil
	}
	var asWritten bool
	err := conn.GetContext(ctx, &asWritten, fmt.Sprintf(`SELECT EXISTS (SELECT 1 FROM main.%s WHERE %s NOT GLOB '[12]???-[01]?-[0-3]?*')`,
		sqltext.Quote(t.Name), sqltext.Quote(c.name)))
	switch {
	case err == nil && asWritten && c.isDate:
		c.isDate = false
		s.notef("%s is stored as written, not as dates, like the table's earlier rows", c.name)
	case err == nil && !asWritten && !c.isDate:
		return fmt.Errorf("%s in %q holds dates, but %s", c.name, t.Name, c.dates.problem())
	}
	return err
}

// addCounts adds the rows that count in n already.
func (t *target) addCounts(ctx context.Context, conn *sqlx.Conn, s *survey) error {
	query, args := `SELECT CAST(auction AS TEXT) FROM main.`+sqltext.Quote(t.Name)+` WHERE auction IS NOT NULL`, []any(nil)
	if refused, err := store.HasRefused(ctx, conn); err != nil {
		return err
	} else if refused {
		query, args = query+` UNION ALL SELECT auction FROM main.auctiondb_refused WHERE auction IS NOT NULL AND dataset = ?`, []any{t.Name}
	}
	rows, err := conn.QueryContext(ctx, query, args...)
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	for rows.Next() {
		var id string
		if err := rows.Scan(&id); err != nil {
			return err
		}
		if same := s.auctions[id]; same != nil {
			same.rows++
			same.scattered, t.continued = true, true
		}
	}
	return rows.Err()
}

// reconcile brings the earlier rows of continued auctions up to date, and compares
// them with those after lastRow. It leaves other auctions alone, since the user may have edited them.
func (t *target) reconcile(ctx context.Context, conn *sqlx.Conn, s *survey, lastRow int64) error {
	table := "main." + sqltext.Quote(t.Name)
	var same, twice int
	err := conn.QueryRowContext(ctx, fmt.Sprintf(`
		SELECT coalesce(sum(same), 0), coalesce(sum(earlier AND NOT same AND bidder IS NOT NULL), 0)
		FROM (SELECT _rowid_ AS place, bidder, min(_rowid_) OVER (PARTITION BY auction, bidder) <= ?1 AS earlier,
		             min(_rowid_) OVER (PARTITION BY auction, bidder, bid) <= ?1 AS same
		      FROM %[1]s WHERE auction IN (SELECT auction FROM %[1]s WHERE _rowid_ > ?1))
		WHERE place > ?1`, table), lastRow).Scan(&same, &twice)
	switch {
	case err != nil:
		return err
	case same == s.rows && (same >= 10 || s.columns[bidderRole].filled() > 0):
		return fmt.Errorf("every bid is already in %q, with the same auction, bidder and amount, so nothing was added; --replace starts the table afresh", t.Name)
	}
	if same > 0 {
		s.notef("kept %s that the table already has, with the same auction, bidder and amount", Count(same, "duplicate bid"))
	}
	if twice > 0 {
		s.notef("kept %s from a bidder who has already bid in that auction, in an earlier import", Count(twice, "bid"))
	}
	return t.update(ctx, conn, s, table)
}

// update sets n and the estimate in the continued auctions.
func (t *target) update(ctx context.Context, conn *sqlx.Conn, s *survey, table string) error {
	const changes = "temp.auctiondb_continued"
	if _, err := conn.ExecContext(ctx, `CREATE TABLE `+changes+` (auction TEXT PRIMARY KEY, n INTEGER, estimate REAL)`); err != nil {
		return err
	}
	in := store.NewInserter(conn, changes, "auction", "n", "estimate")
	defer in.Close()
	for id, tally := range s.auctions {
		if tally.scattered { // SQLite stores NaN as NULL
			if err := in.Insert(store.Bound(nil, id, int64(tally.rows), tally.estimate)); err != nil {
				return err
			}
		}
	}
	in.Close()
	var steps []string
	if s.countsN() {
		steps = append(steps, `UPDATE %[1]s AS b SET n = c.n FROM %[2]s AS c WHERE c.auction = CAST(b.auction AS TEXT) AND b.n IS NOT c.n`)
	}
	if s.estimate != nil || t.hasEstimate && s.column("estimate") == nil {
		steps = append(steps, `UPDATE %[1]s AS b SET estimate = known.estimate
			FROM (SELECT o.auction, coalesce(max(o.estimate), c.estimate) AS estimate
			      FROM %[1]s AS o JOIN %[2]s AS c ON c.auction = CAST(o.auction AS TEXT) GROUP BY o.auction) AS known
			WHERE known.auction = b.auction AND b.estimate IS NULL`)
	}
	for _, step := range append(steps, `DROP TABLE %[2]s`) {
		if _, err := conn.ExecContext(ctx, fmt.Sprintf(step, table, changes)); err != nil {
			return err
		}
	}
	return nil
}

// unseen leaves out the sources that the table has already loaded, and says so.
func (t *target) unseen(ctx context.Context, conn *sqlx.Conn, sources []*source, opts Options) (fresh []*source, notes []string, err error) {
	all, err := opts.destination().Sources(ctx, conn)
	if err != nil {
		return nil, nil, err
	}
	for _, src := range sources {
		loads := slices.DeleteFunc(slices.Clone(all), func(l store.Source) bool { return l.SHA256 != src.file.SHA256 })
		if len(loads) > 0 {
			if err := src.open(opts); err != nil {
				return nil, nil, fmt.Errorf("%s: %w", src.file.Name, err)
			}
		}
		i := slices.IndexFunc(loads, func(l store.Source) bool { return strings.HasSuffix(l.Name, src.sheetSuffix()) })
		if i < 0 {
			fresh = append(fresh, src)
			continue
		}
		notes = append(notes, fmt.Sprintf("%s: skipped, since it was already loaded as %s at %s; to load it again, delete its row in auctiondb_sources",
			src.file.Name, loads[i].Name, loads[i].At))
	}
	return fresh, notes, nil
}
