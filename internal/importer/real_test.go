package importer

import (
	"strings"
	"testing"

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
	f, notes := loadReal(t, "caltrans.csv", Options{Side: Procurement})
	f.shows(`SELECT json_array(count(bid), count(DISTINCT auction), sum(n = 1), count(estimate), count(bidder)) FROM bids`, "[3078,705,36,3078,3078]")
	f.mentions(notes, "13 duplicate rows", "36 auctions with only one bid")
}

func TestKentuckyMilkHasItsKnownTotals(t *testing.T) {
	f, _ := loadReal(t, "kentucky-milk.csv", Options{Plain: true, Decimal: ','})
	f.shows(`SELECT json_array(count(*), count(wwbid), round(sum(wwbid), 6)) FROM bids`, "[392,354,48.1115]")
}
