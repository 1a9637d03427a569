package report

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/jmoiron/sqlx"

	"github.com/auctiondb/auctiondb/internal/importer"
	"github.com/auctiondb/auctiondb/internal/sqltext"
	"github.com/auctiondb/auctiondb/internal/store"
	"github.com/auctiondb/auctiondb/schema"
)

// scaleNames are the usual names, without word breaks, of a column that says how large an auction is.
var scaleNames = append(slices.Clone(importer.EstimateNames),
	strings.Fields("advvalue advertisedvalue appraisal appraisedvalue estimatedvalue estimatedcost budget")...)

// A covariate is one of the fit's named arguments.
type covariate struct{ name, expression string }

// A table is the user's bids, and how the report reads them.
type table struct {
	conn     *sqlx.Conn
	name     string // for SQL
	columns  []string
	side     string
	numeric  []covariate
	category []covariate
	scale    string // the column that was chosen as the covariate, for SQL
	by       string // for SQL
	notes    []prose
}

// datasetOf returns the catalog's record of a bid table. Any other table is a sale, if nothing suggests otherwise.
func datasetOf(ctx context.Context, conn *sqlx.Conn, name string) (dataset schema.Dataset, recorded bool, err error) {
	datasets, err := schema.Datasets(ctx, conn)
	for _, d := range datasets {
		if strings.EqualFold(d.Name, name) && d.Side != "" {
			return d, true, nil
		}
	}
	if slices.ContainsFunc(datasets, func(d schema.Dataset) bool { return d.Side == store.Procurement }) {
		err = fmt.Errorf("this database holds a procurement, and no side is recorded for %q; add --side sale or --side procurement", name)
	}
	return schema.Dataset{Side: store.Sale}, false, err
}

func openTable(ctx context.Context, conn *sqlx.Conn, opts Options) (*table, error) {
	t := &table{conn: conn, side: opts.Side}
	if err := conn.SelectContext(ctx, &t.columns, "SELECT name FROM pragma_table_info(?)", opts.Table); err != nil {
		return nil, err
	}
	if len(t.columns) == 0 {
		return nil, fmt.Errorf("there is no table %q; name the table of bids with --table", opts.Table)
	}
	t.name = t.identifier(ctx, opts.Table)
	if !t.has("bid") || !t.has("n") && !t.has("auction") {
		return nil, fmt.Errorf("%q needs the column bid, and n or auction; load it with 'auctiondb import', or make a view with those names", opts.Table)
	}
	dataset, recorded, err := datasetOf(ctx, conn, opts.Table)
	switch side := dataset.Side; {
	case dataset.Summary:
		return nil, fmt.Errorf("%q is a summary, and a report checks whole auctions; pull a sample of them with --rows, or save a weighted fit and use 'auctiondb plot'", opts.Table)
	case t.side == "" && err != nil:
		return nil, err
	case t.side == "":
		if t.side = side; !recorded || opts.Imported != nil {
			t.notes = append(t.notes, say("This report assumes a sale, where the highest bid wins. If the lowest wins, every figure here is wrong: run it again with `--side procurement`."))
		}
	case recorded && t.side != side:
		t.notes = append(t.notes, say("The table was imported as a %s, but `--side` makes this report treat it as a %s.", side, t.side))
	}
	if opts.By != "" {
		if t.by, err = t.column(ctx, "--by", opts.By); err != nil {
			return nil, err
		}
	}
	return t, t.chooseCovariates(ctx, opts)
}

func (t *table) has(column string) bool {
	return slices.ContainsFunc(t.columns, func(c string) bool { return strings.EqualFold(c, column) })
}

var (
	plainName = regexp.MustCompile(`^[a-z_][a-z0-9_]*$`)
	notWord   = regexp.MustCompile(`[^\pL\pN]+`)
)

// identifier quotes a name unless SQLite takes it as it is.
func (t *table) identifier(ctx context.Context, name string) string {
	var found string
	if plainName.MatchString(name) && t.conn.GetContext(ctx, &found, "SELECT "+name+" FROM (SELECT 'it' AS "+name+")") == nil && found == "it" {
		return name
	}
	return sqltext.Quote(name)
}

func squash(name string) string { return notWord.ReplaceAllString(strings.ToLower(name), "") }

// column finds a column by its name, or by its title in the file.
func (t *table) column(ctx context.Context, flag, name string) (string, error) {
	i := slices.Index(t.columns, name)
	if i < 0 && squash(name) != "" {
		i = slices.IndexFunc(t.columns, func(c string) bool { return squash(c) == squash(name) })
	}
	if i < 0 {
		return "", fmt.Errorf("%s: there is no column %q; the table has %s", flag, name, strings.Join(t.columns, ", "))
	}
	return t.identifier(ctx, t.columns[i]), nil
}

func (t *table) chooseCovariates(ctx context.Context, opts Options) error {
	for _, name := range opts.I {
		column, err := t.column(ctx, "--i", name)
		if err != nil {
			return err
		}
		t.category = append(t.category, t.covariate("i.", column))
	}
	if slices.Equal(opts.X, []string{"none"}) {
		return nil
	}
	for _, expression := range opts.X {
		if err := t.addNumeric(ctx, expression); err != nil {
			return fmt.Errorf("--x %s: %w", expression, err)
		}
	}
	if len(opts.X) == 0 {
		if err := t.chooseScale(ctx); err != nil {
			return err
		}
	}
	for _, c := range slices.Concat(t.numeric, t.category) {
		if varies, err := t.variesByBidder(ctx, c.expression); err != nil {
			return err
		} else if varies {
			t.notes = append(t.notes, say("`%s` differs among the bids of one auction, but the fit assumes that a covariate describes the whole auction. For kinds of bidder, use `--by` instead.", c.expression))
		}
	}
	return nil
}

func (t *table) covariate(prefix, expression string) covariate {
	stem := prefix + strings.Trim(notWord.ReplaceAllString(strings.ToLower(expression), "_"), "_")
	name := stem
	for k := 2; name == prefix || slices.ContainsFunc(slices.Concat(t.numeric, t.category), func(c covariate) bool { return c.name == name }); k++ {
		name = fmt.Sprintf("%s_%d", stem, k)
	}
	return covariate{name, expression}
}

func (t *table) addNumeric(ctx context.Context, expression string) error {
	if slices.Contains(t.columns, expression) {
		expression = t.identifier(ctx, expression)
	}
	query := fmt.Sprintf("SELECT min(%[1]s) AS low, max(%[1]s) AS high FROM %s", expression, t.name)
	if all := sqltext.Split(query); len(all) != 1 || len(all[0].Params) > 0 || strings.Contains(expression, "--") {
		return errors.New("give one SQL expression, such as \"ln(estimate)\"")
	}
	var low, high number
	if err := t.conn.QueryRowContext(ctx, query).Scan(&low, &high); err != nil {
		return fmt.Errorf("%w; the table has %s", err, strings.Join(t.columns, ", "))
	}
	if low > 0 && high > 100*low {
		t.notes = append(t.notes, say("`%[1]s` ranges from %s to %s, and the fit relates it to the logarithm of the bid. If bids are proportional to it, use `--x \"ln(%[1]s)\"`.", expression, money(low), money(high)))
	}
	t.numeric = append(t.numeric, t.covariate("x.", expression))
	return nil
}

// chooseScale takes a column such as the engineer's estimate as the covariate,
// since without one the differences between auctions would count as margins.
func (t *table) chooseScale(ctx context.Context) error {
	for _, name := range t.columns {
		if !slices.Contains(scaleNames, squash(name)) {
			continue
		}
		column := t.identifier(ctx, name)
		var usable bool
		err := t.conn.GetContext(ctx, &usable, fmt.Sprintf(`SELECT coalesce(avg(coalesce(%[1]s + 0 > 0, 0)) >= 0.9 AND min(%[1]s) < max(%[1]s), 0)
			FROM %s WHERE bid IS NOT NULL`, column, t.name))
		if err != nil {
			return err
		}
		if usable {
			t.scale, t.numeric = column, []covariate{t.covariate("x.", "ln("+column+")")}
			return nil
		}
	}
	return nil
}

// variesByBidder reports whether an expression differs within more than one auction in twenty.
func (t *table) variesByBidder(ctx context.Context, expression string) (varies bool, err error) {
	if t.has("auction") {
		err = t.conn.GetContext(ctx, &varies, fmt.Sprintf(`SELECT coalesce(avg(kinds > 1) > 0.05, 0) FROM
			(SELECT count(DISTINCT %s) AS kinds FROM %s WHERE auction IS NOT NULL GROUP BY auction HAVING count(*) > 1)`, expression, t.name))
	}
	return varies, err
}

// suggestions returns unused columns whose logarithm follows that of the bids, the closest first.
func (t *table) suggestions(ctx context.Context) ([]string, error) {
	closeness := map[string]number{}
	var found []string
	for _, name := range t.columns[:min(len(t.columns), 50)] {
		column := t.identifier(ctx, name)
		used := slices.ContainsFunc(t.numeric, func(c covariate) bool { return strings.Contains(c.expression, column) })
		if used || slices.Contains([]string{"auction", "bidder", "bid", "n"}, strings.ToLower(name)) {
			continue
		}
		var r number
		err := t.conn.GetContext(ctx, &r, fmt.Sprintf(`SELECT iif(count(x) >= 0.95 * count(*), (avg(x * y) - avg(x) * avg(y + 0 * x)) / stddev(x) / stddev(y), 0) FROM
			(SELECT iif(typeof(%[1]s) IN ('integer', 'real') AND %[1]s > 0, ln(%[1]s + 0), NULL) AS x, ln(bid + 0) AS y FROM %s WHERE bid + 0 > 0 LIMIT 100000)`, column, t.name))
		if err != nil {
			return nil, err
		}
		if closeness[column] = number(math.Abs(float64(r))); closeness[column] > 0.3 && closeness[column] <= 1 {
			if varies, err := t.variesByBidder(ctx, column); err != nil {
				return nil, err
			} else if !varies {
				found = append(found, column)
			}
		}
	}
	slices.SortStableFunc(found, func(a, b string) int { return cmp.Compare(closeness[b], closeness[a]) })
	return found[:min(len(found), 3)], nil
}
