package hardening

import (
	"fmt"
	"strings"
	"testing"
)

// limit is a query that grows with a size.
type limit struct {
	name  string
	most  int
	query func(db *database, size int) string
	// refusal is part of the error one past the limit. If the limit is costly, it is not itself tried.
	refusal string
	costly  bool
}

// setting is a query with the size in it, on data that are too thin to fit.
func setting(format string) func(*database, int) string {
	return func(db *database, size int) string {
		db.load(sale(1, 3))
		return fmt.Sprintf(format, size)
	}
}

func on(rows func(size int) []row, c call) func(*database, int) string {
	return func(db *database, size int) string {
		db.load(rows(size))
		return c.sql()
	}
}

func byCounts(size int) []row { return manyCounts(size, 1) }

func withArgs(name string, args func(size int) string) func(*database, int) string {
	return func(db *database, size int) string {
		db.load(sale(1, 300))
		return call{name: name, args: args(size)}.sql()
	}
}

// ownTypes has so many kinds of auction, each with 20 bids of a type of its own.
func ownTypes(kinds int) []row {
	return changed(saleOf(1, 10*kinds, []int{2}), func(_ int, r *row) { r.bidderType = fmt.Sprint("t", r.auction%kinds) })
}

const uniform = "model_define('values', 'uniform(0,1)')"

var limits = []limit{
	{"n in a fit", 10_000, setting("SELECT gpv_fit(bid, %d) FROM data"), "10000", false},
	{"n in a reader", 10_000, setting("SELECT model_revenue(" + uniform + ", %d)"), "10000", false},
	{"different n", 500, on(byCounts, call{name: "gpv_fit"}), "limit is 500", false},
	{"different n under entry", 200, on(byCounts, call{name: "entry_fit"}), "limit is 200", true},
	{"different n in a sieve", 200, on(byCounts, call{name: "snp_fit", args: "'order', 0, 'guess', 'uniform'"}), "at most 200", false},
	{"actual rivals in a sieve's test", 201, on(func(n int) []row { return changed(sale(1, 30), func(_ int, r *row) { r.n = n }) },
		call{name: "snp_test", args: "'reserve', 1, 'rivals', 'actual'"}), "at most 200", true},
	{"a sieve's tables", 99, on(func(size int) []row { return manyCounts(size, 3) },
		call{name: "snp_fit", args: "'reserve', size, 'method', 'simulated', " + manyCovariates(10)}), "limit is 512", true},
	{"hidden counts", 60, setting("SELECT latent_fit(bid, n, 'auction', auction, 'max_n', %d) FROM data"), "from 2 to 60", false},
	{"recorded counts of latent_fit", 58, on(byCounts, call{name: "latent_fit"}), "limit is 60", true},
	{"boot of a fit", 20_000, setting("SELECT gpv_fit(bid, n, 'auction', auction, 'boot', %d) FROM data"), "20000", false},
	{"boot of a test", 20_000, setting("SELECT risk_test(bid, n, 'auction', auction, 'boot', %d) FROM data"), "20000", false},
	{"the draws of a fit with 50 counts", 19_999, func(db *database, draws int) string {
		db.load(manyCounts(50, 10))
		return call{name: "gpv_fit", args: fmt.Sprint("'boot', ", draws)}.sql()
	}, "over 1 GB", true},
	{"the draws of a test with 50 counts", 19_999, func(db *database, draws int) string {
		db.load(manyCounts(50, 10))
		return call{name: "risk_test", args: fmt.Sprint("'weight', 20, 'method', 'kernel', 'boot', ", draws)}.sql()
	}, "over 1 GB", true},
	{"a sieve's order", 30, setting("SELECT snp_fit(bid, n, 'order', %d) FROM data"), "0 to 30", false},
	{"a sieve's kappa", 20, setting("SELECT snp_fit(bid, n, 'kappa', %d) FROM data"), "up to 20", false},
	{"a belief's order", 12, setting("SELECT belief_fit(bid, n, 'order', %d) FROM data"), "1 to 12", false},
	{"covariates", 200, withArgs("gpv_fit", manyCovariates), "200 covariates", false},
	{"a sieve's terms", 60, withArgs("snp_fit", func(size int) string { return manyCovariates(size) + ", 'order', 30" }), "takes 60", true},
	{"types", 20, on(func(types int) []row { return manyTypes(sale(1, 9), types) }, call{name: "bounds_fit", args: "'type', type"}), "limit is 20", false},
	{"bidders in a lineup", 200, func(db *database, n int) string {
		db.load(saleOf(1, 1, []int{n}))
		return call{name: "asym_fit", args: lineupOf(n, 1)}.sql()
	}, "200 bidders", false},
	{"anonymous bidders who all differ", 12, on(func(n int) []row { return saleOf(1, 2, []int{n}) }, call{name: "asym_fit"}), "too many", false},
	{"distributions in a model", 2000, on(ownTypes, call{name: "asym_fit", args: "'type', type"}), "limit is 2,000", true},
	{"points of a curve", 1_000_000, setting("SELECT rank FROM model_curve(" + uniform + ", 'points', %d) LIMIT 1"), "1000000", false},
	{"points of outcomes", 1_000_000, setting("SELECT reserve FROM model_outcomes(" + uniform + ", 'n', 2, 'points', %d) LIMIT 1"), "1000000", false},
	{"simulated auctions of two", 500_000_000, setting("SELECT bid FROM model_simulate(" + uniform + ", %d, 2) LIMIT 1"), "1000000000 rows", false},
	{"bytes of a model", 64 << 20, setting("SELECT model_mean(format('{%%.*c', %d - 1, ' '))"), "64 MB", true},
}

// The child has too little memory and time for any work that a refusal should have spared.
func TestOnePastALimitIsRefused(t *testing.T) {
	if !inChild(t) {
		return
	}
	for _, l := range limits {
		db, result := open(t), ""
		if !l.costly {
			if err := db.Get(&result, l.query(db, l.most)); err != nil {
				t.Errorf("%s: %d is refused: %v", l.name, l.most, err)
			}
		}
		err := db.Get(&result, l.query(db, l.most+1))
		if err == nil || !strings.Contains(err.Error(), l.refusal) || !strings.Contains(err.Error(), "; ") {
			t.Errorf("%s: %d gives %.80q and %v, want a refusal with %q and a fix", l.name, l.most+1, result, err, l.refusal)
		}
	}
}
