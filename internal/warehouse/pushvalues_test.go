package warehouse

import (
	"database/sql"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/auctiondb/auctiondb/core/model"
	"github.com/auctiondb/auctiondb/internal/testkit"
	_ "github.com/auctiondb/auctiondb/sqlfuncs/driver"
)

const pushNasty = `"; DROP TABLE bids; -- $$ $1 \' é`

func pushCheck(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// pushSample opens SQLite on simulated bids, whose categories are awkward text.
func pushSample(t testing.TB) *sql.DB {
	db, err := sql.Open("auctiondb", ":memory:")
	pushCheck(t, err)
	db.SetMaxOpenConns(1)
	t.Cleanup(func() { _ = db.Close() })
	_, err = db.Exec(`CREATE TABLE bids AS
		SELECT n * 1000 + auction AS auction, n, bid, 1 + auction % 17 / 8.0 AS size, auction % 5 - 2 AS tilt,
		  CASE auction % 4 WHEN 0 THEN ? WHEN 1 THEN 'back\' WHEN 2 THEN '{"a": NULL}' ELSE 7 END AS kind, auction % 4 AS effect
		FROM json_each('[2, 3, 5]') AS counts, model_simulate(model_define('values', 'lognormal(1,0.4)'), 300, counts.value, 'seed', counts.value)`, pushNasty)
	pushCheck(t, err)
	return db
}

// pushFit saves a model in SQLite, and returns it.
func pushFit(t testing.TB, db *sql.DB, name, query string) *model.Model {
	t.Helper()
	var text string
	pushCheck(t, db.QueryRow("SELECT "+query).Scan(&text))
	_, err := db.Exec("SELECT model_save(?, ?)", name, text)
	pushCheck(t, err)
	m, err := model.Parse(text)
	pushCheck(t, err)
	return m
}

func pushTo(t testing.TB, address, name string, m *model.Model, options PushOptions) (*Pushed, error) {
	t.Helper()
	parcel, err := Pack(name, m, options)
	pushCheck(t, err)
	server, err := Connect(t.Context(), address)
	pushCheck(t, err)
	defer server.Close()
	return server.Push(t.Context(), parcel)
}

// pushProbes returns bids all over the range in which value answers, on both sides of its ends, and far outside it.
func pushProbes(value func(bid float64) *float64) []float64 {
	bids, inside := []float64{0, -1, 5e-324, -1e-300, 1e199, 1e300, -math.MaxFloat64}, math.NaN()
	for bid := 0.05; bid < 100; bid *= 1.3 {
		if bids = append(bids, bid); value(bid) != nil {
			inside = bid
		}
	}
	if math.IsNaN(inside) {
		return bids
	}
	var ends []float64
	for _, out := range []float64{-1e4, 1e4} {
		in := inside
		for middle := (in + out) / 2; middle != in && middle != out; middle = (in + out) / 2 {
			if value(middle) != nil {
				in = middle
			} else {
				out = middle
			}
		}
		ends, bids = append(ends, in), append(bids, in*(1-1e-14), in*(1+1e-14), in*(1-1e-7), in*(1+1e-7))
	}
	for k := range 50 {
		bids = append(bids, ends[0]+(ends[1]-ends[0])*(float64(k)+0.5)/50)
	}
	return bids
}

// pushCompare holds a pushed function to model_value, at some covariates in name, value pairs.
func pushCompare(t *testing.T, db *sql.DB, conn *pgx.Conn, name, function string, pairs []any) (answers int, worst float64) {
	statement, err := db.Prepare("SELECT model_value(?, ?, ?" + strings.Repeat(", ?", len(pairs)) + ")")
	pushCheck(t, err)
	defer func() { _ = statement.Close() }()
	var (
		bids   []float64
		counts []int
		wanted []*float64
	)
	for _, n := range []int{1, 2, 3, 4, 30} {
		value := func(bid float64) (value *float64) {
			pushCheck(t, statement.QueryRow(append([]any{name, bid, n}, pairs...)...).Scan(&value))
			return value
		}
		for _, bid := range pushProbes(value) {
			bids, counts, wanted = append(bids, bid), append(counts, n), append(wanted, value(bid))
		}
	}
	bids, counts, wanted = append(bids, math.NaN(), math.Inf(1), math.Inf(-1), 2), append(counts, 3, 3, 3, -1), append(wanted, nil, nil, nil, nil)

	call, args := function+"(bid, n", []any{bids, counts}
	for pair := range slices.Chunk(pairs, 2) {
		args = append(args, pair[1])
		call += fmt.Sprintf(", %s => $%d", quote(pair[0].(string)), len(args))
	}
	rows, _ := conn.Query(t.Context(), "SELECT "+call+") FROM unnest($1::float8[], $2::int[]) AS probes (bid, n)", args...)
	got, err := pgx.CollectRows(rows, pgx.RowTo[*float64])
	pushCheck(t, err)
	for i, want := range wanted {
		if (got[i] == nil) != (want == nil) {
			t.Fatalf("bid %v, n %d, %v: NULL is %t in PostgreSQL and %t in SQLite", bids[i], counts[i], pairs, got[i] == nil, want == nil)
		}
		if want != nil {
			if answers, worst = answers+1, max(worst, math.Abs(*got[i]-*want)/max(math.Abs(*want), 1e-9)); !(worst < 1e-10) {
				t.Fatalf("bid %v, n %d, %v: got %v, want %v", bids[i], counts[i], pairs, *got[i], *want)
			}
		}
	}
	return answers, worst
}

func pushValues(t *testing.T, db *sql.DB, server *testkit.Postgres) {
	const covariates = `'x.size', size, 'x.n', tilt, 'i.kind', kind`
	at := func(size, tilt, kind any) []any { return []any{"i.kind", kind, "x.size", size, "x.n", tilt} }
	places := [][]any{
		at(1.3, 0.0, pushNasty), at(2.9, -2.0, `back\`), at(5e-324, 1.0, `{"a": NULL}`), at(2.0, 5e-324, "7"),
		at(2.0, 1.0, "unseen"), at(2.0, 1.0, ""), at(2.0, 1.0, nil), at(nil, 1.0, "7"), at(1e6, 1.0, "7"), at(-1e300, 1.0, "7"),
	}
	conn := server.Connect(t)
	_, err := conn.Exec(t.Context(), "SET standard_conforming_strings = off; SET jit = off")
	pushCheck(t, err)
	for _, c := range []struct {
		name, query string
		places      [][]any
	}{
		{"sale", "gpv_fit(bid, n) FROM bids", nil},
		{"procurement", "gpv_fit(12 - bid, n, 'side', 'procurement') FROM bids", nil},
		{"kernel", "gpv_fit(bid, n, 'method', 'kernel') FROM bids", nil},
		{"ties", "gpv_fit(round(bid, 1), n, 'method', 'isotonic') FROM bids", nil},
		{"log", "gpv_fit(bid * exp(size / 2 + effect / 9.0), n, " + covariates + ") FROM bids", places},
		{"log costs", "gpv_fit((12 - bid) * exp(size / 2 + effect / 9.0), n, 'side', 'procurement', " + covariates + ") FROM bids", places[:5]},
		{"linear", "gpv_fit(bid + size + effect, n, 'index', 'linear', " + covariates + ") FROM bids", places},
		{"linear costs", "gpv_fit(size + effect + 3 - bid, n, 'index', 'linear', 'side', 'procurement', " + covariates + ") FROM bids", places[:5]},
		{"local", "gpv_fit(bid * size, n, 'x.size', size, 'at.size', 2, 'i.kind', kind) FROM bids",
			[][]any{{"i.kind", "7"}, {"i.kind", "7", "x.size", 2.2}, {"i.kind", "7", "x.size", 3.5}, {"i.kind", "7", "x.size", nil}}},
		{pushNasty, "gpv_fit(bid * size, n, 'x." + strings.ReplaceAll(pushNasty, "'", "''") + "', size) FROM bids", [][]any{{"x." + pushNasty, 2.0}}},
		{"reserve", "gpv_fit(bid, n, 'reserve', 2, 'auction', auction) FROM model_simulate(model_define('values', 'lognormal(1,0.4)', 'reserve', 2), 500, 3)" +
			" WHERE bid IS NOT NULL", nil},
		{"winners", "gpv_fit(bid, n, 'observed', 'winner') FROM (SELECT max(bid) AS bid, n FROM bids GROUP BY auction)", nil},
		{"uncertain", "gpv_fit(bid, n, 'rivals', 'uncertain') FROM bids", nil},
		{"snp", "snp_fit(bid, n, 'order', 2) FROM bids", nil},
		{"entry", "entry_fit(bid, n, 'auction', auction, 'reserve', 0.2, 'entry_cost', 0.08) FROM" +
			" model_simulate(model_define('values', 'uniform(0,1)', 'reserve', 0.2, 'entry_cost', 0.08), 800, 4) WHERE bid IS NOT NULL", nil},
		{"latent", "latent_fit(bid, NULL, 'auction', auction, 'reserve', 2) FROM (SELECT n * 10000 + auction AS auction, bid" +
			" FROM json_each('[2, 4]') AS c, model_simulate(model_define('values', 'lognormal(1,0.4)', 'reserve', 2), 600, c.value))" +
			" WHERE bid IS NOT NULL", nil},
		{"risk", "risk_fit(bid, n) FROM bids", nil},
		{"belief", "belief_fit(bid, n) FROM bids", nil},
		{"hetero", "hetero_fit(bid * size, n, 'auction', auction, 'order', 2) FROM bids WHERE n = 3", nil},
		{"hetero costs", "hetero_fit((12 - bid) * size, n, 'auction', auction, 'side', 'procurement', 'order', 2) FROM bids WHERE n = 3", nil},
		{"defined", "model_define('values', 'lognormal(1,0.4)', 'side', 'procurement', 'reserve', 5, 'crra', 0.3)", nil},
	} {
		t.Run(c.name, func(t *testing.T) {
			pushed, err := pushTo(t, server.URL(), c.name, pushFit(t, db, c.name, c.query), PushOptions{})
			pushCheck(t, err)
			if c.places == nil {
				c.places = [][]any{nil}
			}
			total, worst := 0, 0.0
			for _, pairs := range c.places {
				answers, gap := pushCompare(t, db, conn, c.name, pushed.Function, pairs)
				total, worst = total+answers, max(worst, gap)
			}
			if t.Logf("%d values, within %.2g", total, worst); total < 50 {
				t.Error("too few were compared")
			}
		})
	}

	t.Run("covariates that are not finite", func(t *testing.T) {
		var answers int
		pushCheck(t, conn.QueryRow(t.Context(), `SELECT count(log_value(5, 3, x, 0, '7')) + count(linear_value(5, 3, 1, x, '7')) + count(local_value(5, 3, '7', x))
			FROM unnest('{NaN,Infinity,-Infinity,1.7e308}'::float8[]) AS x`).Scan(&answers))
		if answers != 0 {
			t.Errorf("%d values, want none", answers)
		}
	})

	t.Run("points", func(t *testing.T) {
		rows, _ := conn.Query(t.Context(), "SELECT n, bid, value FROM procurement_points")
		var n, count int
		var bid, value, want float64
		_, err := pgx.ForEachRow(rows, []any{&n, &bid, &value}, func() error {
			err := db.QueryRow("SELECT model_value('procurement', ?, ?)", bid, n).Scan(&want)
			if count++; err == nil && value != want {
				err = fmt.Errorf("n %d, bid %v: value %v, want %v", n, bid, value, want)
			}
			return err
		})
		if err != nil || count < 300 {
			t.Errorf("%d rows: %v", count, err)
		}
	})

	t.Run("equal bids", func(t *testing.T) {
		const query = "gpv_fit(min(max(bid, 2), 2.6), n, 'method', 'isotonic', 'outliers', 'keep') FROM bids"
		_, err := pushTo(t, server.URL(), "flat", pushFit(t, db, "flat", query), PushOptions{})
		pushCheck(t, err)
		rows, _ := conn.Query(t.Context(), "SELECT n, bid, flat_value(bid, n) FROM flat_points GROUP BY n, bid HAVING count(*) > 1")
		var n int
		var bid, value, want float64
		tag, err := pgx.ForEachRow(rows, []any{&n, &bid, &value}, func() error {
			err := db.QueryRow("SELECT model_value('flat', ?, ?)", bid, n).Scan(&want)
			if err == nil && value != want {
				err = fmt.Errorf("n %d, bid %v: value %v, want %v", n, bid, value, want)
			}
			return err
		})
		if err != nil || tag.RowsAffected() == 0 {
			t.Errorf("%d flat segments: %v", tag.RowsAffected(), err)
		}
	})
}
