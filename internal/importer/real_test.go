package importer

import (
	"strings"
	"testing"

	"github.com/auctiondb/auctiondb/internal/store"
	"github.com/auctiondb/auctiondb/internal/testkit"
)

// loadReal imports a public bid file from the folder AUCTIONDB_DATA.
func loadReal(t *testing.T, name string, opts Options) (fixture, string) {
	t.Helper()
	path := testkit.DataFile(t, name)
	f := newFixture(t)
	opts.Table = "bids"
	result, err := Import(t.Context(), f.conn, []string{path}, opts)
	if err != nil {
		t.Fatal(err)
	}
	return f, strings.Join(result.Notes, "\n")
}

func TestTimberHasItsKnownTotals(t *testing.T) {
	f, _ := loadReal(t, "timber.csv", Options{})
	f.shows(`SELECT json_array(count(bid), count(DISTINCT auction), min(n), max(n), sum(bid > 10 * adv_value)) FROM bids`, "[60758,16469,2,9,645]")
	f.shows(`SELECT count(*) FROM (SELECT 1 FROM bids GROUP BY auction HAVING min(n) != count(*) OR max(n) != count(*))`, "0")
}

func TestCaltransHasItsKnownTotals(t *testing.T) {
	f, notes := loadReal(t, "caltrans.csv", Options{Side: store.Procurement})
	f.shows(`SELECT json_array(count(bid), count(DISTINCT auction), sum(n = 1), count(estimate), count(bidder)) FROM bids`, "[3078,705,36,3078,3078]")
	f.mentions(notes, "13 duplicate rows", "36 auctions with only one bid")
}

func TestKentuckyMilkHasItsKnownTotals(t *testing.T) {
	for _, decimal := range []byte{0, ','} {
		f, _ := loadReal(t, "kentucky-milk.csv", Options{Plain: true, Decimal: decimal})
		f.shows(`SELECT json_array(count(*), count(wwbid), round(sum(wwbid), 6), min(let_date)) FROM bids`, `[392,354,48.1115,"1983-06-02"]`)
	}
}

func TestOtherLayoutsHaveTheirKnownTotals(t *testing.T) {
	const estimates = `SELECT printf('%d %.2f', sum(missing), sum(estimate))
		FROM (SELECT count(*) - count(estimate) AS missing, max(estimate) AS estimate FROM bids GROUP BY auction)`
	items := Options{Side: store.Procurement, Sum: true}
	for name, c := range map[string]struct {
		opts Options
		want string
	}{
		"michigan-2025.xlsx": {items, "179 53 221819766.560000"},
		"michigan-2015.xlsx": {items, "2 1 1204977.400000"},
		"indiana-items.csv":  {items, "33 10 101547750.200000"},
		"wide.csv":           {Options{Wide: true}, "1000 500 7478.590382"},
	} {
		f, _ := loadReal(t, name, c.opts)
		f.shows(`SELECT printf('%d %d %.6f', count(bid), count(DISTINCT auction), sum(bid)) FROM bids`, c.want)
		f.shows(`SELECT count(*) FROM (SELECT 1 FROM bids GROUP BY auction HAVING max(n) != count(*))`, "0")
		switch {
		case name == "michigan-2025.xlsx":
			f.shows(estimates, "0 72159320.03")
		case name == "michigan-2015.xlsx":
			f.shows(estimates, "0 694929.68")
		case strings.HasPrefix(name, "indiana"): // the file also states the lowest total
			f.shows(`SELECT count(*) FROM bids WHERE pos = 1 AND bid = job_size`, "10")
		}
	}
}

func TestIbarakiHasItsKnownTotals(t *testing.T) {
	f, _ := loadReal(t, "ibaraki.dta", Options{Plain: true})
	f.shows(`SELECT json_array(count(*), count(bid), sum(bidder = 'ibaraki road')) FROM bids`, "[16855,16495,195]")
	f, _ = loadReal(t, "ibaraki.dta", Options{Side: store.Procurement, Auction: "pid,auction_id", SkipBad: true})
	f.shows(`SELECT json_array(count(*), (SELECT count(*) FROM auctiondb_refused)) FROM bids`, "[8361,8494]")
}
