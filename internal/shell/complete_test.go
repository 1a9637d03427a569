package shell

import (
	"slices"
	"strings"
	"testing"

	"github.com/jmoiron/sqlx"

	_ "github.com/auctiondb/auctiondb/sqlfuncs/driver"
)

func open(t *testing.T) *sqlx.DB {
	t.Helper()
	db := sqlx.MustOpen("auctiondb", ":memory:")
	db.SetMaxOpenConns(1)
	t.Cleanup(func() { _ = db.Close() })
	return db
}

func TestTabOffersWhatFitsAtTheCursor(t *testing.T) {
	db := open(t)
	db.MustExec(`CREATE TABLE bids (auction, bid, n, "order", "unit price", "unit ""cost""", größe);
		CREATE TABLE tracts (auction, volume, forest); CREATE VIEW "big bids" AS SELECT bid FROM bids;
		CREATE TABLE gone (x); CREATE VIEW broken AS SELECT * FROM gone; DROP TABLE gone;
		CREATE TEMP TABLE scratch (x); CREATE TABLE "evil` + "\x1b[2J" + `" (x);
		SELECT model_save('timber', model_define('values', 'uniform(0,1)'))`)
	db.MustExec(`SELECT model_save('Tim''s', model_define('values', 'uniform(0,1)'))`)
	known := loadNames(t.Context(), db)
	// The cursor is at |. One choice is given as the whole line, and several as a list.
	for input, want := range map[string][]string{
		"|":                                            {"  "},
		"sel|":                                         {"SELECT"},
		".t|":                                          {".tables", ".timer"},
		".mode m|":                                     {".mode markdown"},
		".schema big|":                                 {`.schema "big bids"`},
		".help gpv_f|":                                 {".help gpv_fit"},
		"SELECT * FROM bi|":                            {`"big bids"`, "bids"},
		"SELECT * FROM BRO|":                           {"SELECT * FROM broken"},
		"SELECT * FROM [big|":                          {"SELECT * FROM [big bids]"},
		"SELECT * FROM temp.|":                         {"SELECT * FROM temp.scratch"},
		"SELECT * FROM ev|":                            nil,
		"SELECT * FROM model_s|":                       {"model_simulate(", "model_summary("},
		"SELECT vol|":                                  {"SELECT volume"},
		"SELECT vol| FROM bids":                        nil,
		"SELECT 1 FROM bids; SELECT vol|":              {"SELECT 1 FROM bids; SELECT volume"},
		"SELECT ord| FROM bids":                        {`SELECT "order" FROM bids`},
		"SELECT 'é', grö|":                             {"SELECT 'é', größe"},
		`SELECT "unit |`:                               {`"unit ""cost"""`, `"unit price"`},
		`SELECT "unit p|" FROM bids`:                   {`SELECT "unit price" FROM bids`},
		"SELECT t.| FROM bids b, tracts AS t":          {"auction", "forest", "volume"},
		"SELECT c.p| FROM model_curve('m') c":          {"SELECT c.pdf FROM model_curve('m') c"},
		"SELECT coal|":                                 {"SELECT coalesce("},
		"SELECT gpv_v|(bid, n)":                        {"SELECT gpv_value(bid, n)"},
		"SELECT 1 -- vol|":                             nil,
		"SELECT 'vol|":                                 nil,
		"SELECT 'a\nvol|":                              nil,
		"SELECT model_cdf('ti|":                        {"'Tim''s'", "'timber'"},
		"SELECT model_cdf('Tim''|":                     {"SELECT model_cdf('Tim''s'"},
		"SELECT model_save('timb|', 1)":                {"SELECT model_save('timber', 1)"},
		"SELECT model_cdf(gpv_f|":                      {"SELECT model_cdf(gpv_fit("},
		"SELECT gpv_fit(bid, 'bo|":                     nil,
		"SELECT gpv_fit(bid, n, 'b|":                   {"'bandwidth'", "'boot'"},
		"SELECT gpv_fit(bid, n, bo|":                   {"SELECT gpv_fit(bid, n, 'boot'"},
		"SELECT gpv_fit(bid, n, 'boot', 9, 'b|":        {"SELECT gpv_fit(bid, n, 'boot', 9, 'bandwidth'"},
		"SELECT gpv_fit(bid, n, 'side', |":             {"'procurement'", "'sale'"},
		"SELECT gpv_fit(bid, n, 'auction', auc|":       {"SELECT gpv_fit(bid, n, 'auction', auction"},
		"SELECT gpv_fit(bid, n, 'x|":                   {"SELECT gpv_fit(bid, n, 'x."},
		"SELECT gpv_fit(bid, n, 'x.v|":                 {"SELECT gpv_fit(bid, n, 'x.volume'"},
		"SELECT GPV_FIT(max(bid, 1), -- a, (\nn, 'me|": {"n, 'method'"},
		"SELECT model_cdf(gpv_fit(bid, n), 1, 'o|":     {"SELECT model_cdf(gpv_fit(bid, n), 1, 'of'"},
		"SELECT model_cdf(gpv_fit(bid, n, 'o|":         {"'observed'", "'outliers'"},
	} {
		start := strings.LastIndex(input, "\n") + 1
		left, right, _ := strings.Cut(input[start:], "|")
		c := known.complete(input[:start], left, right)
		got := c.choices
		if len(got) == 1 {
			got = []string{c.head + got[0] + c.tail}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%q gives %q, want %q", input, got, want)
		}
	}
}

func TestChoicesAreListedOnlyIfThatKeepsWhatWasTyped(t *testing.T) {
	if !(completion{choices: []string{"bidder", "bids"}}).agree("BI") || (completion{choices: []string{`"big bids"`, "bids"}}).agree("bi") {
		t.Error("bidder and bids agree on two letters, and a quoted name does not")
	}
}

func TestSQLiteReadsEveryIdentifierAsItsColumn(t *testing.T) {
	db := open(t)
	for _, name := range append([]string{"plain", "2019", "a b", `a"b`, "a-b", "é", "$x"}, keywords...) {
		var got int
		db.MustExec("DROP TABLE IF EXISTS t; CREATE TABLE t ([" + name + "]); INSERT INTO t VALUES (7)")
		query := "SELECT " + identifier(name) + " FROM t"
		if err := db.Get(&got, query); err != nil || got != 7 {
			t.Errorf("%s gives %d, %v", query, got, err)
		}
	}
}
