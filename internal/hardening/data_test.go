package hardening

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/jmoiron/sqlx"

	_ "github.com/auctiondb/auctiondb/sqlfuncs/driver"
)

// row is one bid, with everything that any call reads.
type row struct {
	auction, n               int
	bid, reserve, cost       float64 // amounts of money
	size, instrument, volume float64
	region, bidderType       string
	weight                   int
	passes, wins             bool
	procurement              bool
}

func newRandom(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0xa0c7)) }

// sale draws first-price auctions of 2 to 4 bidders whose values are uniform from 1 to 2.
func sale(seed uint64, auctions int) []row { return saleOf(seed, auctions, []int{2, 3, 4}) }

func saleOf(seed uint64, auctions int, counts []int) (rows []row) {
	random := newRandom(seed)
	for a := range auctions {
		n := counts[a%len(counts)]
		r := row{
			auction: a + 1, n: n, reserve: 1.1, cost: 0.05, size: random.Float64(), volume: 1 + 4*random.Float64(),
			instrument: float64(n + random.IntN(2)), region: "r" + strconv.Itoa(random.IntN(3)),
		}
		first := len(rows)
		for bidder := range n {
			r.bid, r.weight, r.bidderType = 1+random.Float64()*float64(n-1)/float64(n), 1+random.IntN(3), "weak"
			if r.passes = r.bid > r.reserve; bidder == 0 {
				r.bidderType = "strong"
			}
			rows = append(rows, r)
		}
		own := rows[first:]
		own[slices.Index(own, slices.MaxFunc(own, func(a, b row) int { return cmp.Compare(a.bid, b.bid) }))].wins = true
	}
	return rows
}

// sample is the ordinary data of a call.
func (c call) sample() []row { return sale(1, cmp.Or(c.auctions, defaultSample)) }

// changed returns a copy of some rows, each of which has been through change.
func changed(rows []row, change func(i int, r *row)) []row {
	rows = slices.Clone(rows)
	for i := range rows {
		change(i, &rows[i])
	}
	return rows
}

func scaled(rows []row, unit float64) []row {
	return changed(rows, func(_ int, r *row) { r.bid, r.reserve, r.cost = unit*r.bid, unit*r.reserve, unit*r.cost })
}

// mirrored is the procurement whose bids are those of a sale, taken from an amount.
func mirrored(rows []row, amount float64) []row {
	return changed(rows, func(_ int, r *row) { r.bid, r.reserve, r.procurement = amount-r.bid, amount-r.reserve, true })
}

// database is one connection to a database in memory.
type database struct {
	*sqlx.DB
	t testing.TB
}

func open(t testing.TB) *database { return openFile(t, ":memory:") }

func openFile(t testing.TB, path string) *database { return adopt(t, sqlx.MustOpen("auctiondb", path)) }

func adopt(t testing.TB, db *sqlx.DB) *database {
	db.SetMaxOpenConns(1)
	t.Cleanup(func() { _ = db.Close() })
	return &database{db, t}
}

// load replaces the table data. What is said of the trend in values is mirrored with the side.
func (db *database) load(rows []row) *database {
	tx := db.MustBegin()
	tx.MustExec(`DROP TABLE IF EXISTS data;
		CREATE TABLE data (auction, n, bid, reserve, cost, size, instrument, volume, region, type, lineup, weight, passes, wins, procurement,
			side AS (iif(procurement, 'procurement', 'sale')), trend AS (iif(procurement, -1, 1)),
			direction AS (iif(procurement, 'decreasing', 'increasing')))`)
	insert, err := tx.Preparex("INSERT INTO data VALUES (?" + strings.Repeat(", ?", 14) + ")")
	if err != nil {
		db.t.Fatal(err)
	}
	for _, r := range rows {
		lineup := "strong" + strings.Repeat(",weak", min(max(r.n-1, 0), 250))
		insert.MustExec(r.auction, r.n, r.bid, r.reserve, r.cost, r.size, r.instrument, r.volume, r.region, r.bidderType, lineup,
			r.weight, r.passes, r.wins, r.procurement)
	}
	if err := tx.Commit(); err != nil {
		db.t.Fatal(err)
	}
	return db
}

func (db *database) try(c call) (model string, err error) {
	err = db.Get(&model, c.sql())
	return model, err
}

// fit returns a model whose status is ok.
func (db *database) fit(c call) string {
	db.t.Helper()
	model, err := db.try(c)
	if err != nil || head(db.t, model).Status != "ok" {
		db.t.Fatalf("%s gives %.300s, %v", c.sql(), model, err)
	}
	return model
}
