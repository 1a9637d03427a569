package warehouse

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/auctiondb/auctiondb/internal/testkit"
)

func TestPush(t *testing.T) {
	cluster, db := testkit.StartCluster(t, "bid float8, n int, size float8, kind text"), pushSample(t)
	t.Run("values", func(t *testing.T) { pushValues(t, db, cluster.Postgres) })
	t.Run("replacing", func(t *testing.T) { pushReplacing(t, db, cluster.Postgres) })
	t.Run("failing", func(t *testing.T) { pushFailing(t, db, cluster.Postgres) })
	t.Run("shards", func(t *testing.T) { pushShards(t, db, cluster) })
}

func pushRefused(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want an error with %q", err, want)
	}
}

func pushRead[T any](t testing.TB, conn *pgx.Conn, query string) (result T) {
	t.Helper()
	pushCheck(t, conn.QueryRow(t.Context(), query).Scan(&result))
	return result
}

func pushReplacing(t *testing.T, db *sql.DB, server *testkit.Postgres) {
	conn := server.Connect(t)
	push := func(query string, options PushOptions) (*Pushed, error) {
		return pushTo(t, server.URL(), "m", pushFit(t, db, "m", query), options)
	}
	const first, second = "gpv_fit(bid, n, 'x.a', size) FROM bids", "gpv_fit(bid + 0.5, n, 'x.a', size) FROM bids WHERE n = 3"
	const renamed = "gpv_fit(bid, n, 'x.b', size) FROM bids"
	replace := PushOptions{Schema: "Our models", Replace: true}
	_, err := push(first, replace)
	pushRefused(t, err, `no schema "Our models"`)

	server.Exec(t, `CREATE SCHEMA "Our models"; CREATE ROLE pushed_reader`)
	_, err = conn.Exec(t.Context(), `SET search_path = "Our models"`)
	pushCheck(t, err)
	exec := func(script string) { server.Exec(t, `SET search_path = "Our models"; `+script) }
	_, err = push(first, replace)
	pushCheck(t, err)
	_, err = push(second, PushOptions{Schema: replace.Schema})
	pushRefused(t, err, "add --replace")

	exec(`CREATE VIEW report AS SELECT m_value(2.5, 3, 2) AS value, (SELECT count(DISTINCT n) FROM m_points) AS counts;
		REVOKE ALL ON FUNCTION m_value FROM PUBLIC; GRANT SELECT ON m_points TO pushed_reader`)
	pushed, err := push(second, replace)
	pushCheck(t, err)
	var want float64
	pushCheck(t, db.QueryRow("SELECT model_value('m', 2.5, 3, 'x.a', 2)").Scan(&want))
	if got := pushRead[float64](t, conn, "SELECT value FROM report WHERE counts = 1"); math.Abs(got-want) > 1e-12 || !pushed.Replaced || pushed.Dropped {
		t.Errorf("the view gives %v, want %v; %+v", got, want, pushed)
	}
	if !pushRead[bool](t, conn, `SELECT has_table_privilege('pushed_reader', 'm_points', 'SELECT')
		AND NOT has_function_privilege('pushed_reader', 'm_value(float8, int8, float8)', 'EXECUTE')`) {
		t.Error("privileges changed")
	}

	_, err = push(renamed, replace)
	pushRefused(t, err, "report depends on")
	exec("DROP VIEW report; CREATE TABLE kept (bid float8); CREATE INDEX stale ON kept (m_value(bid, 3, 2))")
	_, err = push(first, replace)
	pushRefused(t, err, "stale")
	exec("DROP INDEX stale; ALTER TABLE kept ADD worth float8 GENERATED ALWAYS AS (m_value(bid, 3, 2)) STORED")
	_, err = push(first, replace)
	pushRefused(t, err, "column worth")
	exec("DROP TABLE kept")
	for _, query := range []string{renamed, "gpv_fit(bid, n, 'x.b', size, 'i.c', kind) FROM bids"} {
		pushed, err = push(query, replace)
		pushCheck(t, err)
		if !pushed.Dropped || pushRead[int](t, conn, "SELECT count(*) FROM pg_proc WHERE proname = 'm_value'") != 1 {
			t.Errorf("the earlier function was not dropped: %+v", pushed)
		}
	}

	exec("CREATE TABLE a_points AS SELECT 1 AS mine; CREATE FUNCTION b_value(int) RETURNS int LANGUAGE sql AS 'SELECT 1'")
	for _, replace.Name = range []string{"a", "b"} {
		_, err = push(first, replace)
		pushRefused(t, err, "even --replace will not touch it")
	}
	if pushRead[int](t, conn, "SELECT mine + b_value(0) FROM a_points") != 2 {
		t.Error("the user's own objects changed")
	}
}

// pushFailing breaks a push after it has replaced the function.
func pushFailing(t *testing.T, db *sql.DB, server *testkit.Postgres) {
	conn, replace := server.Connect(t), PushOptions{Replace: true}
	_, err := pushTo(t, server.URL(), "f", pushFit(t, db, "f", "gpv_fit(bid, n) FROM bids"), replace)
	pushCheck(t, err)
	const state = "SELECT f_value(2.5, 3) + sum(value) FROM f_points"
	before, other := pushRead[float64](t, conn, state), pushFit(t, db, "f", "gpv_fit(bid + 0.5, n) FROM bids")

	server.Exec(t, `CREATE FUNCTION hang_up() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_terminate_backend(pg_backend_pid()); RETURN NULL; END';
		CREATE TRIGGER early AFTER INSERT ON f_points EXECUTE FUNCTION hang_up()`)
	_, err = pushTo(t, server.URL(), "f", other, replace)
	pushRefused(t, err, "nothing was changed")

	server.Exec(t, `DROP TRIGGER early ON f_points;
		CREATE CONSTRAINT TRIGGER late AFTER INSERT ON f_points INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION hang_up()`)
	if _, err = pushTo(t, server.URL(), "f", other, replace); !errors.Is(err, ErrUnknownOutcome) || strings.Contains(err.Error(), "nothing was changed") {
		t.Errorf("a connection lost in COMMIT gave %v", err)
	}

	server.Exec(t, "DROP TRIGGER late ON f_points")
	blocker := server.Connect(t)
	_, err = blocker.Exec(t.Context(), "BEGIN; LOCK f_points IN SHARE MODE")
	pushCheck(t, err)
	parcel, err := Pack("f", other, replace)
	pushCheck(t, err)
	pusher, err := Connect(t.Context(), server.URL())
	pushCheck(t, err)
	defer pusher.Close()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	done := make(chan error, 1)
	go func() {
		_, err := pusher.Push(ctx, parcel)
		done <- err
	}()
	const waiting = "SELECT EXISTS (SELECT FROM pg_locks WHERE NOT granted)"
	for len(done) == 0 && !pushRead[bool](t, conn, waiting) {
		time.Sleep(5 * time.Millisecond)
	}
	cancel()
	pushRefused(t, <-done, "cancel")
	if pushRead[bool](t, conn, waiting) {
		t.Error("the server is still at work")
	}
	if after := pushRead[float64](t, conn, state); after != before {
		t.Errorf("failed pushes changed %v to %v", before, after)
	}
}

func pushShards(t *testing.T, db *sql.DB, cluster testkit.Cluster) {
	conn := cluster.Connect(t)
	if pushRead[int](t, conn, "SELECT current_setting('server_version_num')::int") < 150000 {
		testkit.Missing(t, "postgres_fdw sends CASE to shards only from PostgreSQL 15")
	}
	m := pushFit(t, db, "s", "gpv_fit(bid * size, n, 'x.size', ln(size), 'i.kind', kind) FROM bids")
	_, err := pushTo(t, cluster.URL(), "s", m, PushOptions{})
	pushCheck(t, err)
	cluster.Exec(t, "INSERT INTO bids SELECT i % 2, 2 + i / 100.0, 3, 2, '7' FROM generate_series(1, 500) AS i")
	_, err = conn.Exec(t.Context(), "SET enable_partitionwise_aggregate = on")
	pushCheck(t, err)
	const value = `s_value(bid, n, "x.size" => ln(size), "i.kind" => kind)`
	filter := "SELECT sum(bid) FROM bids WHERE " + value + " > 6"
	for _, query := range []string{filter, "SELECT shard, avg(" + value + ") FROM bids GROUP BY shard"} {
		rows, _ := conn.Query(t.Context(), "EXPLAIN VERBOSE "+query)
		plan, err := pgx.CollectRows(rows, pgx.RowTo[string])
		pushCheck(t, err)
		remote := 0
		for _, line := range plan {
			if strings.Contains(line, "Remote SQL") && strings.Contains(line, "width_bucket") {
				remote++
			}
		}
		if remote != len(cluster.Shards) {
			t.Errorf("%d shards compute the values of %s", remote, query)
		}
	}
	var want float64
	pushCheck(t, db.QueryRow(`WITH RECURSIVE c(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM c WHERE i < 500)
		SELECT sum(2 + i / 100.0) FROM c WHERE model_value('s', 2 + i / 100.0, 3, 'x.size', ln(2), 'i.kind', 7) > 6`).Scan(&want))
	if got := pushRead[float64](t, conn, filter); math.Abs(got-want) > 1e-9 {
		t.Errorf("the shards give %v, want %v", got, want)
	}
}

func TestPushRefusesWhatItCannotCompute(t *testing.T) {
	db := pushSample(t)
	var many []string
	for j := range 99 {
		many = append(many, fmt.Sprintf("'x.%d', sin(auction * %d)", j, j+1))
	}
	for query, want := range map[string]string{
		"gpv_fit(bid, n) FROM bids WHERE auction = 2001":                                      "too_few_bids",
		"bounds_fit(bid, n) FROM bids":                                                        "only bounds",
		"symmetry_test(bid, n, 'auction', auction) FROM bids":                                 "is a test",
		"asym_fit(bid, n, 'auction', auction, 'type', rowid % 2) FROM bids WHERE n = 2":       "type and the lineup",
		"snp_fit(bid, n, 'auction', auction, 'reserve', size / 9, 'order', 1) FROM bids":      "each auction's reserve",
		"belief_fit(bid, n, 'volume', size) FROM bids":                                        "each auction's volume",
		"model_define('values', 'uniform(1,2)', 'shock', 'lognormal(0,0.2)', 'reserve', 1.2)": "leave out 'reserve' or 'shock'",
		"gpv_fit(bid * 1e60, n) FROM bids":                                                    "other units",
		"gpv_fit(bid * 1e-60, n) FROM bids":                                                   "other units",
		"gpv_fit(bid, n, 'i.kind', kind || char(0)) FROM bids":                                "cannot hold the level",
		"gpv_fit(bid, n, 'x." + strings.Repeat("é", 31) + "', size) FROM bids":                "has 64 bytes",
		"gpv_fit(bid, n, " + strings.Join(many, ", ") + ") FROM bids":                         "room for 98",
	} {
		_, err := Pack("m", pushFit(t, db, "m", query), PushOptions{})
		pushRefused(t, err, want)
	}
	m := pushFit(t, db, "m", "gpv_fit(bid, n) FROM bids")
	_, err := Pack(strings.Repeat("m", 57), m, PushOptions{})
	pushRefused(t, err, "--name")
	_, err = Pack(strings.Repeat("m", 57), m, PushOptions{Name: strings.Repeat("m", 56)})
	pushCheck(t, err)
}

// BenchmarkPushedFunction reports the time of a pushed function as a multiple of a plain scan's.
func BenchmarkPushedFunction(b *testing.B) {
	const rows = 1_000_000
	server, db := testkit.StartPostgres(b, 1)[0], pushSample(b)
	server.Exec(b, fmt.Sprintf(`CREATE TABLE bids AS SELECT 2 + random() AS bid, 2 + i %% 2 AS n, 1 + random() AS size, '7' AS kind
		FROM generate_series(1, %d) AS i; ANALYZE bids; ALTER DATABASE postgres SET max_parallel_workers_per_gather = 0`, rows))
	conn := server.Connect(b)
	timed := func(expression string) float64 {
		start := time.Now()
		pushRead[float64](b, conn, "SELECT avg("+expression+") FROM bids")
		return time.Since(start).Seconds()
	}
	timed("bid")
	for _, c := range []struct{ name, fit, call string }{
		{"plain", "gpv_fit(bid, n) FROM bids", "plain_value(bid, n)"},
		{"covariates", "gpv_fit(bid, n, 'x.size', size, 'i.kind', kind) FROM bids", "covariates_value(bid, n, size, kind)"},
	} {
		_, err := pushTo(b, server.URL(), c.name, pushFit(b, db, c.name, c.fit), PushOptions{})
		pushCheck(b, err)
		b.Run(c.name, func(b *testing.B) {
			var scan, pushed float64
			for b.Loop() {
				scan, pushed = scan+timed("bid"), pushed+timed(c.call)
			}
			b.ReportMetric(pushed/scan, "scans")
			b.ReportMetric(rows*float64(b.N)/pushed, "rows/s")
		})
	}
}
