package report

import (
	"context"
	"fmt"
	"regexp"
	"strings"

	"github.com/auctiondb/auctiondb/internal/sqltext"
)

// counts describe the table before any fit.
type counts struct {
	Rows, Bids, Auctions number
	NotPositive          number `db:"not_positive"`
	Alone, Misstated     number
	Duplicates, Repeats  number
	Refused              number

	query string
}

// identified reports whether the rows say which auction they belong to.
func (c counts) identified() bool { return c.Auctions > 0 }

func (a *analysis) count(ctx context.Context) error {
	columns := []string{"count(*) AS rows", "count(nullif(bid, '')) AS bids", "total(nullif(bid, '') + 0 <= 0) AS not_positive",
		"count(*) - (SELECT count(*) FROM (SELECT DISTINCT * FROM " + a.name + ")) AS duplicates"}
	byAuction := func(having string) string {
		return "(SELECT count(*) FROM (SELECT 1 FROM " + a.name + " WHERE auction IS NOT NULL GROUP BY auction HAVING " + having + "))"
	}
	if a.has("auction") {
		columns = append(columns, "count(DISTINCT auction) AS auctions", byAuction("count(*) = 1")+" AS alone")
		if a.has("n") {
			columns = append(columns, byAuction("max(n + 0) != count(*)")+" AS misstated")
		}
		if a.has("bidder") {
			columns = append(columns, "(SELECT total(k - 1) FROM (SELECT count(*) AS k FROM "+a.name+
				" WHERE auction IS NOT NULL AND bidder IS NOT NULL GROUP BY auction, bidder)) AS repeats")
		}
	}
	var refused bool
	if err := a.conn.GetContext(ctx, &refused, "SELECT count(*) FROM main.sqlite_master WHERE name = 'auctiondb_refused'"); err != nil {
		return err
	} else if refused {
		columns = append(columns, "(SELECT count(*) FROM auctiondb_refused WHERE dataset = "+sqltext.Literal(a.opts.Table)+") AS refused")
	}
	c := &a.counts
	c.query = "SELECT " + strings.Join(columns, ",\n  ") + "\nFROM " + a.name
	if err := a.conn.GetContext(ctx, c, c.query); err != nil {
		return err
	}
	if 2*c.Repeats > c.Rows {
		return fmt.Errorf("%s of the %s rows come from a bidder who already has a row in that auction, so they are not separate bids; "+
			"for pay items import with --sum, and for lots name both columns in --auction", whole(c.Repeats), whole(c.Rows))
	}
	a.page.Subtitle = whole(c.Bids) + " bids"
	if c.identified() {
		a.page.Subtitle += " in " + whole(c.Auctions) + " auctions"
	}
	a.page.Subtitle += fmt.Sprintf(". A %s: the %s bid wins.", a.side, a.Winner)
	return nil
}

func (a *analysis) describeData(ctx context.Context) error {
	c, q := a.counts, &a.page.Quality
	q.Head = []string{"In the table", "Count", "What happens to them"}
	q.SQL = script(c.query)
	for _, row := range []struct {
		what   string
		count  number
		effect string
	}{
		{"Rows", c.Rows, ""},
		{"Bids that were fitted", a.summary.get("bids").Value, ""},
		{"Rows with no bid", c.Rows - c.Bids, "Not fitted, but counted as rivals."},
		{"Rows refused at import", c.Refused, "Not fitted."},
		{"Auctions with one bid", c.Alone, "With no rival, a bid reveals no " + a.Value + "."},
		{"Outliers", a.summary.get("outliers").Value, "Far from all other bids, and not fitted."},
		{"Bids of zero or less", c.NotPositive, "Check that they are real bids."},
		{"Duplicate rows", c.Duplicates, "Kept. If they are errors, competition is overstated."},
		{"Further bids by the same bidder", c.Repeats, "Kept as rivals. They include duplicate rows."},
		{"Auctions whose n is not their count of rows", c.Misstated, "The stated n is used."},
	} {
		if row.count > 0 || row.what == "Rows" {
			q.Rows = append(q.Rows, []string{row.what, whole(row.count), row.effect})
		}
	}
	if len(q.Rows) == 2 && a.summary.get("bids").Value == c.Rows {
		q.Rows[1][2] = "All: none is missing, repeated or far from the rest."
	}
	for _, w := range a.main.Warnings() {
		a.page.Warnings = append(a.page.Warnings, sentence(w))
	}
	if a.opts.Imported != nil {
		a.page.ImportNotes = a.opts.Imported.Notes
	}
	if !c.identified() {
		a.notes = append(a.notes, say("The table has no auction ids, so there are no intervals and most checks cannot run."))
	}
	return a.describeCovariates(ctx)
}

var logOfColumn = regexp.MustCompile(`^ln\((\w+|"[^"]+")\)$`)

// findTypical names the auction at the mean of the covariates.
func (a *analysis) findTypical(ctx context.Context) error {
	var parts []string
	for _, c := range a.numeric {
		name, mean := c.expression, "avg("+c.expression+")"
		if column := logOfColumn.FindStringSubmatch(name); column != nil {
			name, mean = column[1], "exp("+mean+")"
		}
		query := "SELECT " + mean + " FROM " + a.name + " WHERE " + a.bid + " IS NOT NULL"
		if a.has("n") {
			query += " AND n + 0 IS NOT 1"
		}
		var value number
		if err := a.conn.GetContext(ctx, &value, query); err != nil {
			return err
		}
		parts = append(parts, string(say("`%s` about %s", name, money(value))))
	}
	if a.typical = "a typical auction"; len(parts) > 0 {
		a.typical += prose(" (" + strings.Join(parts, ", ") + ")")
	}
	return nil
}

func (a *analysis) describeCovariates(ctx context.Context) error {
	var used, better []string
	for _, list := range [][]covariate{a.numeric, a.category} {
		for _, c := range list {
			used = append(used, codeMark+c.expression+codeMark)
		}
	}
	if err := a.findTypical(ctx); err != nil {
		return err
	}
	columns, err := a.suggestions(ctx)
	for _, column := range columns {
		better = append(better, string(say("`--x 'ln(%s)'`", column)))
	}
	text := &a.page.Covariates
	switch {
	case len(used) == 0:
		*text = say("No covariate is used, so all auctions count as alike, and any difference between them is read as a margin.")
	default:
		*text = say("Bids are made comparable by %s", strings.Join(used, ", "))
		if a.scale != "" {
			*text += say(", chosen by its name (`--x` changes that)")
		}
		if r := a.summary.get("r_squared").Value; r.known() {
			*text += say(". With the number of bidders, that explains %s of their variation", percent(r))
		}
		*text += say(". Amounts on this page are for %s.", a.typical)
	}
	if len(better) > 0 {
		*text += say(" Bids also follow other columns: try %s", strings.Join(better, " or "))
		if a.scale != "" {
			*text += say(", beside `--x 'ln(%s)'`", a.scale)
		}
		*text += "."
	}
	if len(used) == 0 && (len(better) > 0 || a.correlated()) {
		a.notes = append(a.notes, *text)
	}
	return err
}
