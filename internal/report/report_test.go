package report

import (
	"html"
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/jmoiron/sqlx"

	_ "github.com/auctiondb/auctiondb/sqlfuncs/driver"
)

// uniform has values on (0, 100), and three bidders: a third is shaded, and the best reserve is 50.
const uniform = `CREATE TABLE bids AS SELECT auction, bidder, bid, n
	FROM model_simulate(model_define('values', 'uniform(0,100)'), 500, 3);`

// hostile has awkward names for its table, its columns and its groups.
const hostile = `CREATE TABLE "<b>""; DROP TABLE bids" AS SELECT auction, bidder, (bid + 50) * (1 + auction % 5) AS bid, n, 1 + auction % 5 AS estimate,
	json_array('<script>alert(1)</script>', '=SUM(A1)', '"; DROP TABLE bids; --', printf('%.90c', 'W')) ->> (auction % 4) AS "<i>'` + "`" + `order"
	FROM model_simulate(model_define('values', 'uniform(0,100)'), 200, 3);`

var hostileOptions = Options{Title: "</title><script>", Table: `<b>"; DROP TABLE bids`, Side: "sale", By: "<i>'`order", I: []string{"<i>'`order"}, Boot: 39}

func open(t *testing.T, script string) *sqlx.Conn {
	t.Helper()
	db := sqlx.MustOpen("auctiondb", ":memory:")
	conn, err := db.Connx(t.Context())
	if err == nil {
		_, err = conn.ExecContext(t.Context(), script)
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = conn.Close(), db.Close() })
	return conn
}

func build(t *testing.T, script string, opts Options) (*Page, string) {
	t.Helper()
	if opts.Table == "" {
		opts.Table = "bids"
	}
	page, err := Build(t.Context(), open(t, script), opts)
	var text strings.Builder
	if err == nil {
		err = page.Write(&text)
	}
	if err != nil {
		t.Fatal(err)
	}
	return page, text.String()
}

func near(t *testing.T, f Finding, want, within float64) {
	t.Helper()
	got, err := strconv.ParseFloat(strings.TrimSuffix(f.Figure, "%"), 64)
	if err != nil || math.Abs(got-want) > within || f.Interval == "" {
		t.Errorf("%s is %s (%s), want %g and an interval", f.Label, f.Figure, f.Interval, want)
	}
}

func mentions(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(html.UnescapeString(text), phrase) {
			t.Errorf("the page lacks %q", phrase)
		}
	}
}

func TestFindingsMatchTheClosedForms(t *testing.T) {
	t.Parallel()
	page, text := build(t, uniform, Options{Boot: 99})
	near(t, page.Findings[0], 33.3, 2)
	near(t, page.Findings[1], 50, 4)
	near(t, page.Findings[2], 6.25, 1.5) // from 1/2 to 17/32
	mentions(t, text, "assumes a sale", "1,500 bids in 500 auctions", "Common shock")
	if page.Trouble != "" {
		t.Error(page.Trouble)
	}
}

func TestProcurementUsesTheBuyersCost(t *testing.T) {
	t.Parallel()
	const roads = `CREATE TABLE bids AS SELECT auction, bid, n
		FROM model_simulate(model_define('values', 'uniform(100,200)', 'side', 'procurement'), 500, 3);`
	page, _ := build(t, roads, Options{Side: "procurement", SellerValue: new(200.0), Boot: 39})
	near(t, page.Findings[0], 10, 1) // a cost of 150 bids 166.7
	near(t, page.Findings[1], 150, 4)
	_, text := build(t, roads+"DELETE FROM bids WHERE auction > 100", Options{Side: "procurement"})
	mentions(t, text, "only an example", "If not awarding costs")
}

func TestAShockIsFoundAndAllowedFor(t *testing.T) {
	t.Parallel()
	page, text := build(t, `CREATE TABLE bids AS SELECT auction, bid, n
		FROM model_simulate(model_define('values', 'uniform(1,2)', 'shock', 'lognormal(0,0.3)'), 400, 3)`, Options{Side: "sale"})
	mentions(t, page.Trouble, "common shock")
	margin := regexp.MustCompile(`Allowing for that, the margin is ([\d.]+)%`).FindStringSubmatch(text)
	if margin == nil {
		t.Fatal("no margin under the shock")
	}
	near(t, Finding{Figure: margin[1], Interval: "none"}, 11.1, 2) // a value of 1.5 bids 1.333
}

func TestBiddersOfOneAuctionAreComparedAsTypes(t *testing.T) {
	t.Parallel()
	_, text := build(t, strings.Replace(uniform, "500", "150", 1), Options{Side: "sale", By: "Bidder"})
	mentions(t, text, "asym_fit(bid", "Margins by Bidder")
}

func TestEveryBlockOfSQLRunsOnItsOwnAndNamesStayText(t *testing.T) {
	t.Parallel()
	_, text := build(t, hostile, hostileOptions)
	for _, tag := range []string{"<script", "<i>", "<b>"} {
		if strings.Contains(text, tag) {
			t.Errorf("the page has the tag %s", tag)
		}
	}
	mentions(t, text, "<script>alert(1)</script>", "=SUM(A1)", "<i>'`order", "ln(estimate)")
	blocks := regexp.MustCompile(`(?s)<pre>(.*?)</pre>`).FindAllStringSubmatch(text, -1)
	if len(blocks) < 10 {
		t.Fatalf("only %d blocks", len(blocks))
	}
	for _, block := range blocks {
		open(t, hostile+html.UnescapeString(block[1]))
	}
}

func TestThinDataGivesAPageThatSaysSo(t *testing.T) {
	t.Parallel()
	for _, rows := range []string{"DELETE FROM bids", "DELETE FROM bids WHERE auction > 2", "UPDATE bids SET bid = 7"} {
		page, _ := build(t, uniform+rows, Options{Side: "procurement", Boot: 39})
		if len(page.Findings) != 1 || page.Findings[0].Label != "No estimate" || page.Sections != nil {
			t.Errorf("%s: %+v", rows, page.Findings)
		}
	}
	_, text := build(t, uniform+"DELETE FROM bids WHERE auction > 40; UPDATE bids SET auction = NULL", Options{Side: "sale", Boot: 39})
	mentions(t, text, "no auction ids", "could not run")
}

func TestMisuseNamesTheFix(t *testing.T) {
	t.Parallel()
	conn := open(t, uniform+`CREATE VIEW items AS SELECT bids.* FROM bids, json_each('[1,2,3]'); CREATE VIEW other AS SELECT 1 AS price`)
	for want, opts := range map[string]Options{
		"--table":            {Table: "offers"},
		"needs the column":   {Table: "other"},
		"--sum":              {Table: "items"},
		"the table has":      {Table: "bids", By: "region"},
		"no such column":     {Table: "bids", X: []string{"ln(volume)"}},
		"one SQL expression": {Table: "bids", X: []string{"1) FROM bids; DROP TABLE bids; SELECT min(1"}},
		"at most 20 kinds":   {Table: "bids", By: "bid"},
	} {
		if _, err := Build(t.Context(), conn, opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", opts, err, want)
		}
	}
}

func TestPlotsFollowTheClosedForms(t *testing.T) {
	t.Parallel()
	conn := open(t, `SELECT model_save('it''s', model_define('values', 'uniform(0,1)'))`)
	for kind, truth := range map[string]func(x float64) float64{
		"density": func(float64) float64 { return 1 },
		"cdf":     func(x float64) float64 { return x },
		"bid":     func(x float64) float64 { return x / 2 },
		"revenue": func(r float64) float64 { return 1.0/3 + r*r - 4*r*r*r/3 },
	} {
		figure, _, err := Plot(t.Context(), conn, PlotOptions{Model: "it's", Kind: kind, N: 2})
		if err != nil {
			t.Fatal(err)
		}
		for _, p := range figure.Chart.Series[0].Points {
			if !(math.Abs(p.Y-truth(p.X)) < 2e-3) {
				t.Fatalf("%s at %g is %g, want %g", kind, p.X, p.Y, truth(p.X))
			}
		}
	}
}
