package importer

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/jmoiron/sqlx"
	_ "github.com/mattn/go-sqlite3"

	"github.com/auctiondb/auctiondb/internal/store"
)

type fixture struct {
	testing.TB
	path string
	conn *sqlx.Conn
}

func newFixture(t testing.TB) fixture {
	t.Helper()
	path := filepath.Join(t.TempDir(), "test.db")
	db := sqlx.MustOpen("sqlite3", path)
	conn, err := db.Connx(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = errors.Join(conn.Close(), db.Close()) })
	return fixture{t, path, conn}
}

func (f fixture) files(texts ...string) []string {
	dir := f.TempDir()
	paths := make([]string, len(texts))
	for i, text := range texts {
		paths[i] = filepath.Join(dir, fmt.Sprintf("%d.csv", i+1))
		if err := os.WriteFile(paths[i], []byte(text), 0o644); err != nil {
			f.Fatal(err)
		}
	}
	return paths
}

func (f fixture) try(opts Options, texts ...string) (Result, error) {
	opts.Table = "bids"
	return Import(f.Context(), f.conn, f.files(texts...), opts)
}

// load imports texts and returns the notes.
func (f fixture) load(opts Options, texts ...string) string {
	f.Helper()
	result, err := f.try(opts, texts...)
	if err != nil {
		f.Fatal(err)
	}
	return strings.Join(result.Notes, "\n")
}

func (f fixture) refuses(want string, opts Options, texts ...string) {
	f.Helper()
	if _, err := f.try(opts, texts...); err == nil || !strings.Contains(err.Error(), want) {
		f.Errorf("got %v, want %q", err, want)
	}
}

// shows compares a query's one column, joined by spaces, with want.
func (f fixture) shows(query, want string) {
	f.Helper()
	var cells []string
	if err := f.conn.SelectContext(f.Context(), &cells, query); err != nil {
		f.Fatal(err)
	}
	if got := strings.Join(cells, " "); got != want {
		f.Errorf("%s\n got %s\nwant %s", query, got, want)
	}
}

func (f fixture) mentions(notes string, wants ...string) {
	f.Helper()
	for _, want := range wants {
		if !strings.Contains(notes, want) {
			f.Errorf("no %q in the notes:\n%s", want, notes)
		}
	}
}

func manyBids(rows int) string {
	var b strings.Builder
	b.WriteString("auction,bid\n")
	for i := range rows {
		fmt.Fprintf(&b, "%d,%d\n", i%1000, i+1)
	}
	return b.String()
}

func TestImportIsAllOrNothing(t *testing.T) {
	f := newFixture(t)
	f.load(Options{}, "auction,bid\n1,10\n1,20\n")
	if _, err := f.conn.ExecContext(t.Context(), `CREATE UNIQUE INDEX u ON bids (bid) WHERE auction = 1`); err != nil {
		t.Fatal(err)
	}
	before, _ := os.ReadFile(f.path)
	f.refuses(`2.csv: line 5002, column "bid": "oops"`, Options{Replace: true}, manyBids(10), manyBids(5000)+"1,oops\n")
	f.refuses("UNIQUE", Options{Append: true}, manyBids(5000)+"1,10\n") // fails after rows are written
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Import(ctx, f.conn, f.files(manyBids(10)), Options{Table: "bids", Replace: true}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled import: %v", err)
	}
	f.shows(`SELECT count(*) FROM bids`, "2")
	if after, _ := os.ReadFile(f.path); len(before) == 0 || !bytes.Equal(before, after) {
		t.Error("the database changed")
	}
}

func TestNCountsRowsThatAreNotAdjacent(t *testing.T) {
	f := newFixture(t)
	notes := f.load(Options{}, "auction,bid\n1,5\n2,6\n1.0,7\n3,NA\n3,8\n", "Bid,Auction ID\n9,1\n")
	f.shows(`SELECT quote(auction) || ':' || n FROM bids`, "1:3 2:1 1:3 3:2 3:2 1:3")
	f.mentions(notes, "1 auction with only one bid", "1 row with no bid", "1 auction id in more than one file")
}

func TestEveryRowOfManyBatchesArrivesInOrder(t *testing.T) {
	f := newFixture(t)
	f.load(Options{}, manyBids(5003))
	f.shows(`SELECT count(*) FROM bids WHERE bid = rowid AND auction = (rowid - 1) % 1000 AND n = 5 + (auction < 3)`, "5003")
}

func TestStatedNIsKept(t *testing.T) {
	f := newFixture(t)
	f.mentions(f.load(Options{}, "auction,bid,Number of Bidders\n1,5,4\n2,6,1.0\n"), "differs from the count of rows in 1 auction")
	f.shows(`SELECT quote(n) FROM bids`, "4 1")
	f.refuses("name the new file's with --n", Options{Append: true}, "auction,bid\n1,5\n")
	f.load(Options{Replace: true, N: "none"}, "auction,bid,n\n1,5,4\n")
	f.shows(`SELECT n || ':' || n_2 FROM bids`, "1:4")
}

func TestAppendKeepsNRight(t *testing.T) {
	f := newFixture(t)
	f.load(Options{Side: store.Procurement}, "auction,bid\n01,5\n7,6\n01,7\n")
	f.load(Options{Append: true}, "auction,bid\n7,8\n1,9\n")
	f.shows(`SELECT quote(auction) || ':' || n FROM bids`, "'01':2 '7':2 '01':2 '7':2 '1':1")
	f.shows(`SELECT side || ':' || row_count FROM auctiondb_datasets JOIN auctiondb_sources ON dataset = name`, "procurement:3 procurement:2")
}

func TestAppendRefusesRowsThatDoNotFit(t *testing.T) {
	f := newFixture(t)
	const good = "auction,bid\n7,5\n"
	f.load(Options{}, good)
	f.refuses("--append or --replace", Options{}, good)
	f.refuses(`"007" is text, but auction`, Options{Append: true}, "auction,bid\n007,5\n")
	f.refuses("has no column year", Options{Append: true}, "auction,bid,year\n8,5,1999\n")
	f.refuses("a table has one side", Options{Append: true, Side: store.Procurement}, good)
	f.refuses("leave out --plain", Options{Append: true, Plain: true}, good)
	f.refuses("--n none", Options{Append: true}, "auction,bid,n\n8,5,2\n")
}

func TestTypesLoseNothing(t *testing.T) {
	f := newFixture(t)
	notes := f.load(Options{Plain: true}, "whole,real,padded,long,item id,country,mixed,empty,\n"+
		"1,1,007,12345678901234567890,1.10,NA,5,,\n"+
		"NA,2.5,12,1,1.1,US,#REF!,,\n")
	f.shows(`SELECT json_array(whole, real, padded, long, item_id, country, mixed, empty) FROM bids`,
		`[1,1.0,"007","12345678901234567890","1.10","NA","5",null] [null,2.5,"12","1","1.1","US","#REF!",null]`)
	f.shows(`SELECT count(*) FROM pragma_table_info('bids')`, "8")
	f.mentions(notes, "whole has NULL for 1 cell", `line 3, column "mixed": "#REF!"`)
}

func TestTitlesBecomeDistinctNames(t *testing.T) {
	titles := []string{"", "WorkDays", "Unit Price ($)", "x", "X", "x_2", "bid", "2019", "USDAmount", "DistrictIDs", "Größe", `"; DROP TABLE t`}
	want := strings.Fields("column_1 work_days unit_price x x_3 x_2 bid_2 column_2019 usd_amount district_ids größe drop_table_t")
	if got := columnNames(titles, roleNames[:]); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestDoubtfulInputNamesTheCauseAndTheFix(t *testing.T) {
	for text, want := range map[string]string{
		"auction,Bid Amount,Total Bid\n1,2,3\n":        `"Bid Amount" or "Total Bid"; choose with --bid`,
		"project,lot,bid\n1,2,3\n":                     "--auction project,lot if it takes both",
		"x,bid\n1,2\n":                                 "name it with --auction",
		"auction;bid\n1;12,5\n1;1.5\n":                 `"12,5" and line 3, column "bid": "1.5" have different decimal marks`,
		"auction;bid;size\n1;1.5;0,5\n":                "different decimal marks; correct one, or add --decimal",
		"auction,bid\n1,950\n1,\"1,250\"\n":            `"1,250" could have a decimal comma or a thousands comma`,
		"auction,bid,size\n1,1.250,\"0,5\"\n":          `"1.250" could have a decimal point`,
		"auction;bid\n1;950\n1;1.250\n":                `line 3, column "bid": "1.250" could have a decimal point or a thousands point`,
		"auction,bid\n1,$5\n1,€5\n":                    "another currency",
		"auction,bid\n,EUR\n1,5\n":                     "may be units",
		"auction,firm,Bid Price,Ext Amount\n1,a,2,4\n": "add --sum",
		"auction,bid 1,bid 2\n1,2,4\n":                 "add --wide",
		"auction,bid\n1,5\n,6\n":                       `line 3, column "auction": "" is not an auction id`,
		"auction,bid\n1.23457E+11,5\n":                 "spreadsheet has rounded",
		"auction,bid,n\n1,5,2.5\n":                     "not a number of bidders",
		"auction,bid\n":                                "no rows",
	} {
		newFixture(t).refuses(want, Options{}, text)
	}
}

func TestDecimalSettlesAnAmbiguousNumber(t *testing.T) {
	for decimal, want := range map[byte]string{'.': "1.25 1250.0", ',': "1250.0 1.25"} {
		f := newFixture(t)
		f.load(Options{Decimal: decimal}, "auction;bid\n1;1.250\n1;1,250\n")
		f.shows(`SELECT quote(bid) FROM bids`, want)
	}
}

func TestLowWinnersAreNotRecordedAsASale(t *testing.T) {
	for _, winners := range [][2]string{{"1", "0"}, {"Yes", ""}, {"acme", "acme"}, {"5", "5"}} {
		f := newFixture(t)
		const layout = "auction,bidder,bid,winner\n1,acme,5,%s\n1,zeta,%d,%s\n"
		low, high := fmt.Sprintf(layout, winners[0], 6, winners[1]), fmt.Sprintf(layout, winners[0], 4, winners[1])
		f.refuses("add --side procurement", Options{}, low)
		f.mentions(f.load(Options{}, high), "recorded as a sale")
		f.mentions(f.load(Options{Side: store.Sale, Replace: true}, low), "although")
	}
}
