package warehouse

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jmoiron/sqlx"

	"github.com/auctiondb/auctiondb/internal/store"
	"github.com/auctiondb/auctiondb/internal/testkit"
	_ "github.com/auctiondb/auctiondb/sqlfuncs/driver"
)

// startBids starts a cluster with some bids. Values are uniform on [10, 110], and auctions have 2 or 5 bidders.
func startBids(t testing.TB, bids int) testkit.Cluster {
	c := testkit.StartCluster(t, "auction bigint, n int, region text, bid float8")
	addBids(t, c, 0, bids)
	return c
}

func addBids(t testing.TB, c testkit.Cluster, from, to int) {
	for i, shard := range c.Shards {
		shard.Exec(t, fmt.Sprintf(`SELECT setseed(0.%[1]d1 + %[2]d / 1e9);
			INSERT INTO bids SELECT %[1]d, 2 * a + %[1]d, n, CASE WHEN a %% 3 = 0 THEN 'north' ELSE 'south' END, 10 + 100 * random() * (n - 1) / n
			FROM generate_series(%[2]d / 7 + 1, %[3]d / 7) a, LATERAL (SELECT 2 + a %% 2 * 3 AS n) c, generate_series(1, n); ANALYZE`, i, from, to))
	}
	c.Exec(t, "ANALYZE bids")
}

// A desk is an analyst's new database, with the address of a server.
type desk struct {
	testing.TB
	*sqlx.Conn
	address string
}

func newDesk(t testing.TB, address string) desk {
	pool := sqlx.MustOpen("auctiondb", filepath.Join(t.TempDir(), "local.db"))
	conn, err := pool.Connx(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = conn.Close(), pool.Close() })
	return desk{t, conn, address}
}

func (d desk) try(ctx context.Context, opts PullOptions) (PullResult, error) {
	server, err := Connect(ctx, d.address)
	if err != nil {
		return PullResult{}, err
	}
	defer server.Close()
	if opts.Table == "" {
		opts.Table = map[bool]string{false: "bids", true: "every"}[opts.Rows]
	}
	return server.Pull(ctx, d.Conn, opts)
}

func (d desk) pull(opts PullOptions) PullResult {
	d.Helper()
	result, err := d.try(d.Context(), opts)
	if err != nil {
		d.Fatal(err)
	}
	return result
}

func (d desk) text(sql string) (text string) {
	d.Helper()
	if err := d.GetContext(d.Context(), &text, sql); err != nil {
		d.Fatal(sql, ": ", err)
	}
	return text
}

func (d desk) number(sql string) (x float64) {
	d.Helper()
	if err := d.GetContext(d.Context(), &x, sql); err != nil {
		d.Fatal(sql, ": ", err)
	}
	return x
}

func (d desk) want(sql, want string) {
	d.Helper()
	if got := d.text(sql); got != want {
		d.Errorf("%s\n got %s\nwant %s", sql, got, want)
	}
}

// gap fits the summary and every row, and returns the largest difference in their
// quantiles, as a share of the quantile or, if it is smaller, of the interquartile range.
func (d desk) gap(fit, of string) float64 {
	d.Helper()
	d.text(fmt.Sprintf(`SELECT model_save('summary', %s, 'weight', weight)) FROM bids`, fit))
	d.text(fmt.Sprintf(`SELECT model_save('every', %s)) FROM every`, fit))
	at := func(model, p string) string { return fmt.Sprintf("model_quantile('%s', %s, 'of', '%s')", model, p, of) }
	scale := fmt.Sprintf("abs(%s)", at("every", "value"))
	if d.number(`SELECT min(bid) FROM every`) <= 0 { // a quantile may be 0
		scale = at("every", "0.75") + " - " + at("every", "0.25")
	}
	return d.number(fmt.Sprintf(`SELECT max(coalesce(abs(%s - %s) / (%s), 1)) FROM json_each('[0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99]')`,
		at("summary", "value"), at("every", "value"), scale))
}

const sharded = "SELECT shard, bid, n FROM bids"

func TestPull(t *testing.T) {
	c := startBids(t, 140_000)
	for name, test := range map[string]func(*testing.T, testkit.Cluster, desk){
		"TheShardsCount": theShardsCount, "FitsMatchEveryRow": fitsMatchEveryRow, "AnyShapeOfBids": anyShapeOfBids,
		"DaysAdd": daysAdd, "BlocksGiveIntervals": blocksGiveIntervals, "RowsKeepTheirTypes": rowsKeepTheirTypes,
		"MistakesAreExplained": mistakesAreExplained, "PasswordsStaySecret": passwordsStaySecret, "StoppingChangesNothing": stoppingChangesNothing,
	} {
		t.Run(name, func(t *testing.T) { test(t, c, newDesk(t, c.URL())) })
	}
}

func theShardsCount(t *testing.T, c testkit.Cluster, d desk) {
	server, err := Connect(t.Context(), c.URL())
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	for _, test := range []struct {
		opts    PullOptions
		grouped int
	}{
		{PullOptions{Query: sharded}, 2},
		{PullOptions{Query: sharded, Shard: "shard", Bits: 20}, 2},
		{PullOptions{Query: "SELECT '{}'::json AS extra, * FROM bids WHERE n > 1; ", By: []string{"region"}, Blocks: 20}, 2},
		{PullOptions{Query: sharded + " WHERE shard = 1 -- one shard"}, 1},
		{PullOptions{Query: "SELECT bid, n FROM bids"}, 0},
	} {
		test.opts.Table = "bids"
		_, plan, notes, err := server.Explain(t.Context(), test.opts)
		grouped := 0
		for line := range strings.Lines(plan) {
			if strings.Contains(line, "Remote SQL:") && strings.Contains(line, "count(*)") && strings.Contains(line, "GROUP BY") {
				grouped++
			}
		}
		if warned := strings.Contains(strings.Join(notes, ""), "add the partition key"); err != nil || grouped != test.grouped || warned != (grouped == 0) {
			t.Errorf("%+v: %v, %q", test.opts, err, notes)
		}
	}
	d.pull(PullOptions{Query: "SELECT * FROM bids", By: []string{"region"}})
	var want string
	if err := c.Connect(t).QueryRow(t.Context(), `SELECT string_agg(cell, ' ' ORDER BY cell) FROM
		(SELECT concat_ws('/', region, n, count(*), floor(min(bid) * 1e9), floor(max(bid) * 1e9)) AS cell FROM bids GROUP BY region, n) c`).Scan(&want); err != nil {
		t.Fatal(err)
	}
	d.want(`SELECT group_concat(cell, ' ' ORDER BY cell) FROM (SELECT concat_ws('/', region, n, sum(weight),
		CAST(min(bid) * 1e9 AS INT), CAST(max(bid) * 1e9 AS INT)) AS cell FROM bids GROUP BY region, n)`, want)
}

func fitsMatchEveryRow(t *testing.T, _ testkit.Cluster, d desk) {
	d.pull(PullOptions{Query: sharded})
	d.pull(PullOptions{Query: sharded, Rows: true})
	for fit, of := range map[string]string{
		"gpv_fit(bid, n": "value", "gpv_fit(bid, n, 'method', 'kernel'": "value",
		"snp_fit(bid, n": "value", "risk_fit(bid, n": "value", "belief_fit(bid, n": "value", "bounds_fit(bid, n": "lower",
	} {
		gap := d.gap(fit, of)
		if t.Logf("%s): %.4f%%", fit, 100*gap); gap > 0.005 {
			t.Errorf("%s): quantiles differ by %.2f%%", fit, 100*gap)
		}
		d.want(`SELECT model ->> 'warnings' LIKE '%tie%' FROM auctiondb_models WHERE name = 'summary'`, "0")
	}
	// The default model finds the weights, and the truth is 10 + (bid - 10) n / (n - 1).
	if value := d.number(`SELECT gpv_value(50, 2)`); math.Abs(value-90) > 1 {
		t.Errorf("gpv_value is %g", value)
	}
	d.want(`SELECT count(*) FROM every WHERE gpv_value(bid, n) IS NULL`, "0")
}

func anyShapeOfBids(t *testing.T, _ testkit.Cluster, d desk) {
	for name, bid := range map[string]string{
		"narrow":        "1e6 + bid / 1000",
		"wide":          "exp(bid / 3)",
		"tiny":          "bid * 1e-200",
		"negative":      "-200 + bid",
		"around zero":   "CASE WHEN abs(bid - 40) < 0.01 THEN 0 ELSE bid - 40 END",
		"cents":         "round(bid::numeric / 10, 2)",
		"outliers":      "CASE WHEN auction % 5000 = 0 THEN bid * 1e7 ELSE bid END",
		"unlike pilot":  "CASE WHEN n = 5 THEN 1e5 + bid / 10 ELSE bid END",
		"some are NULL": "CASE WHEN auction % 100 > 0 THEN bid END",
	} {
		query := "SELECT " + bid + " AS bid, n, shard FROM bids"
		if name == "unlike pilot" {
			query += " ORDER BY n"
		}
		again := store.Destination{Replace: true}
		result := d.pull(PullOptions{Query: query, Destination: again})
		d.pull(PullOptions{Query: query, Rows: true, Destination: again})
		gap, rows := d.gap("gpv_fit(bid, n", "value"), d.number(`SELECT max(size) FROM (SELECT count(*) AS size FROM bids GROUP BY n)`)
		if t.Logf("%s: %.4f%%, %g rows, %q", name, 100*gap, rows, result.Notes); gap > 0.005 || rows > 10_000 {
			t.Errorf("%s: quantiles differ by %.2f%%, with %g rows", name, 100*gap, rows)
		}
		// Margins are the harder test where bids are large and close together.
		for _, stat := range []string{"'median_shading', 'n', 5", "'bids'", "'skipped'"} {
			if got, want := d.number(`SELECT coalesce(model_stat('summary', `+stat+`), -1)`), d.number(`SELECT coalesce(model_stat('every', `+stat+`), -1)`); math.Abs(got-want) > 0.01*math.Abs(want) {
				t.Errorf("%s: %s is %g, and %g from every row", name, stat, got, want)
			}
		}
		d.want(`SELECT count(DISTINCT model ->> 'warnings' LIKE '%tie%') FROM auctiondb_models`, "1")
	}
}

func daysAdd(t *testing.T, _ testkit.Cluster, d desk) {
	add := store.Destination{Append: true, Side: store.Procurement}
	first := d.pull(PullOptions{Query: sharded + " WHERE auction % 3 = 0", Destination: add})
	second := d.pull(PullOptions{Query: sharded + " WHERE auction % 3 > 0", Destination: add})
	for _, where := range []string{"auction % 3 = 0", "false"} {
		if again := d.pull(PullOptions{Query: sharded + " WHERE " + where, Destination: add}); again.Stored != 0 {
			t.Errorf("%s was added: %+v", where, again)
		}
	}
	d.pull(PullOptions{Query: sharded, Rows: true})
	d.want(`SELECT sum(weight) FROM bids`, "140000")
	if rows := d.number(`SELECT count(*) FROM bids`); rows > 0.75*float64(first.Stored+second.Stored) {
		t.Errorf("%d and %d rows became %g", first.Stored, second.Stored, rows)
	}
	if gap := d.gap("gpv_fit(bid, n, 'side', 'sale'", "value"); gap > 0.005 {
		t.Errorf("quantiles differ by %.2f%%", 100*gap)
	}
	d.want(`SELECT gpv_value(50, 5) < 50`, "1")
}

func blocksGiveIntervals(t *testing.T, _ testkit.Cluster, d desk) {
	const query = "SELECT shard, auction, bid, n FROM bids"
	d.pull(PullOptions{Query: query, Blocks: 100})
	d.pull(PullOptions{Query: query, Rows: true})
	d.want(`SELECT count(DISTINCT block) || ' ' || sum(weight) FROM bids`, "100 140000")
	d.want(`SELECT count(*) FROM (SELECT sum(weight) % n AS part FROM bids GROUP BY block, n) WHERE part > 0`, "0")
	d.text(`SELECT model_save('every', gpv_fit(bid, n, 'auction', auction, 'boot', 199)) FROM every`)
	d.text(`SELECT model_save('summary', gpv_fit(bid, n, 'weight', weight, 'auction', block, 'boot', 199)) FROM bids`)
	d.want(`SELECT (model ->> 'warnings') || model_stat(model, 'auctions') FROM auctiondb_models WHERE name = 'summary'`, "[]40000.0")
	ratio := d.number(`SELECT avg((a.upper - a.lower) / (b.upper - b.lower)) FROM model_curve('summary') a JOIN model_curve('every') b USING (rank)`)
	if t.Logf("width %.3f", ratio); ratio < 0.85 || ratio > 1.15 {
		t.Errorf("intervals are %.2f times as wide as from every auction", ratio)
	}
	if _, err := d.try(t.Context(), PullOptions{Query: query, Blocks: 50, Destination: store.Destination{Append: true}}); !fails(err, "give --blocks 100") {
		t.Error(err)
	}
}

func rowsKeepTheirTypes(_ *testing.T, _ testkit.Cluster, d desk) {
	d.pull(PullOptions{Rows: true, Query: `SELECT 7::int2 AS a, 0.1::float8 + 0.2 AS b, 1.50 AS c, 123456789012345678901234567890 AS d, '007' AS e,
		true AS f, '\x00ff'::bytea AS g, date '2024-02-01' AS h, NULL::int AS i, '' AS j, 'é' AS """; DROP TABLE"`})
	d.want(`SELECT concat_ws(' ', quote(a), b = 0.1 + 0.2, quote(c), quote(d), quote(e), f, quote(g), h, quote(i), quote(j), """; DROP TABLE") FROM every`,
		`7 1 1.5 '123456789012345678901234567890' '007' 1 X'00FF' 2024-02-01 NULL '' é`)
	d.want(`SELECT quote(side) FROM auctiondb_datasets`, "NULL")
}

func fails(err error, with string) bool { return err != nil && strings.Contains(err.Error(), with) }

func mistakesAreExplained(t *testing.T, _ testkit.Cluster, d desk) {
	d.pull(PullOptions{Query: sharded})
	other, add := store.Destination{Table: "other"}, store.Destination{Table: "bids", Append: true}
	for want, opts := range map[string]PullOptions{
		`no column "n"`:             {Destination: other, Query: "SELECT bid FROM bids"},
		`which --by names`:          {Destination: other, Query: sharded, By: []string{"region"}},
		`keep each auction whole`:   {Destination: other, Query: sharded, Blocks: 10},
		`belong in no block`:        {Destination: other, Query: "SELECT 1 AS bid, 2 AS n, NULL::int AS auction", Blocks: 10},
		`bid::numeric AS bid`:       {Destination: other, Query: "SELECT region AS bid, n FROM bids"},
		`two columns named`:         {Destination: other, Query: "SELECT bid, n, n FROM bids"},
		`counts each row as one`:    {Destination: other, Query: "SELECT bid, n, 2 AS weight FROM bids"},
		`NaN or infinite`:           {Destination: other, Query: "SELECT 'NaN'::float8 AS bid, 2 AS n UNION ALL SELECT bid, n FROM bids"},
		`SQLite cannot store`:       {Destination: other, Query: "SELECT 'NaN'::float8 AS bid UNION ALL SELECT bid FROM bids", Rows: true},
		`gives no rows`:             {Destination: other, Query: sharded + " WHERE false"},
		`"nothing" does not exist`:  {Destination: other, Query: "SELECT * FROM nothing"},
		`multiple commands`:         {Destination: other, Query: sharded + "; DELETE FROM bids"},
		`read-only transaction`:     {Destination: other, Query: "DELETE FROM bids RETURNING bid", Rows: true},
		`--append or --replace`:     {Query: sharded},
		`is a summary`:              {Destination: add, Query: sharded, Rows: true},
		`has the columns`:           {Destination: add, Query: sharded, By: []string{"shard"}},
		`already has a column "N"`:  {Destination: other, Query: sharded, By: []string{"N"}},
		`--blocks is from 10 to 10`: {Destination: other, Query: sharded, Blocks: 3},
	} {
		if _, err := d.try(t.Context(), opts); !fails(err, want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	d.want(`SELECT group_concat(name) || (SELECT sum(weight) FROM bids) FROM sqlite_master WHERE name NOT LIKE '%auctiondb%'`, "bids140000")
}
