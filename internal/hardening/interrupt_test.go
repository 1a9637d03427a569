package hardening

import (
	"context"
	"database/sql"
	"errors"
	"testing"
	"time"

	"github.com/jmoiron/sqlx"

	"github.com/auctiondb/auctiondb/sqlfuncs/driver"
)

// stopper is a database that interrupts a statement once its draws have begun.
type stopper struct {
	*database
	cancel context.CancelFunc
}

func newStopper(t *testing.T, rows []row) *stopper {
	s := &stopper{}
	db := sql.OpenDB(driver.Connector{DSN: ":memory:", Progress: func(int, int) { s.cancel() }})
	s.database = adopt(t, sqlx.NewDb(db, "auctiondb")).load(rows)
	return s
}

func (s *stopper) interrupt(c call) {
	s.t.Helper()
	var ctx context.Context
	ctx, s.cancel = context.WithCancel(s.t.Context())
	defer s.cancel()
	s.expectInterrupt(ctx, c.with("'boot', 20000").sql())
}

func (db *database) expectInterrupt(ctx context.Context, query string) {
	db.t.Helper()
	var result string
	if err := db.GetContext(ctx, &result, query); !errors.Is(err, context.Canceled) {
		db.t.Errorf("%.200s gives %.80q and %v, want an interrupt", query, result, err)
	}
}

func TestEveryEstimatorStopsInItsDrawsAndThenWorksAsBefore(t *testing.T) {
	s := newStopper(t, sale(1, 1500))
	probe := call{name: "gpv_fit", where: "auction < 50"}
	want := s.fit(probe)
	for _, c := range mainCalls() {
		if s.interrupt(c); s.fit(probe) != want {
			t.Errorf("a fit gives another model after an interrupted %s", c.name)
		}
	}
}

// Each would take minutes or hours.
func TestLongWorkWithoutDrawsStops(t *testing.T) {
	db := open(t).load(saleOf(1, 150, []int{12}))
	for _, query := range []string{
		"SELECT sum(bid) FROM model_simulate(model_define('values', 'chisquare(3)'), 500000000, 2)",
		"SELECT sum(revenue) FROM model_outcomes(model_define('values', 'uniform(0,1)', 'entry_cost', 0.1), 'n', 5, 'points', 1000000)",
		"SELECT asym_fit(bid, n, 'auction', auction + 1000 * value) FROM data, json_each('[1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20]')",
		call{name: "snp_test", args: "'order', 30, 'kappa', 20, 'boot', 20000, " + manyCovariates(60)}.sql(),
	} {
		ctx, cancel := context.WithCancel(t.Context())
		time.AfterFunc(150*time.Millisecond, cancel)
		db.expectInterrupt(ctx, query)
	}
}
