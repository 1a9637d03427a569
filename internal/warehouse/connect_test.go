package warehouse

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/auctiondb/auctiondb/internal/store"
	"github.com/auctiondb/auctiondb/internal/testkit"
)

func passwordsStaySecret(t *testing.T, c testkit.Cluster, d desk) {
	c.Exec(t, "CREATE ROLE reader LOGIN PASSWORD 'se/cret'; GRANT SELECT ON bids TO reader")
	host, file := "127.0.0.1:"+strconv.Itoa(c.Port), filepath.Join(t.TempDir(), "pgpass")
	if err := os.WriteFile(file, []byte(host+":*:reader:se/cret\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for name, value := range map[string]string{"PGHOST": "127.0.0.1", "PGPORT": strconv.Itoa(c.Port), "PGUSER": "reader", "PGDATABASE": "postgres"} {
		t.Setenv(name, value)
	}
	for address, want := range map[string]string{
		"":                                         "PGPASSWORD",
		"postgres://reader:cret@" + host:           "PGPASSWORD",
		"postgres://reader:se/cret@" + host:        "%2F",
		"postgres://reader:12/cret@" + host:        "%2F",
		"postgres://reader:a@cret@" + host:         "%40",
		"postgres://reader:cret@" + host + "x":     "cannot be read",
		"password=cret sslmode=never":              "cannot be read",
		"password='cret":                           "cannot be read",
		"password=se/cret dbname=none":             `"none" does not exist`,
		"postgres://" + host + "?password=se@cret": "PGPASSWORD",
	} {
		if _, err := Connect(t.Context(), address); !fails(err, want) || fails(err, "cret") {
			t.Errorf("%q: %v", address, err)
		}
	}
	opts := PullOptions{Query: sharded, Destination: store.Destination{Replace: true}}
	for _, way := range [][2]string{{"PGPASSWORD", "se/cret"}, {"PGPASSFILE", file}} {
		t.Run(way[0], func(t *testing.T) {
			t.Setenv(way[0], way[1])
			d := newDesk(t, "")
			d.pull(opts)
			d.want(`SELECT sum(weight) FROM bids`, "140000")
		})
	}
	d.address = "postgres://reader:se%2Fcret@" + host + "/postgres"
	notes := d.pull(opts).Notes
	stored, err := os.ReadFile(d.text(`SELECT file FROM pragma_database_list WHERE name = 'main'`))
	if err != nil || strings.Contains(string(stored)+strings.Join(notes, ""), "cret") {
		t.Errorf("the password is in the database or in %q (%v)", notes, err)
	}
}

// await waits until a server runs this many statements that read the view slow.
func await(t *testing.T, server *testkit.Postgres, want int) {
	t.Helper()
	conn := server.Connect(t)
	for start := time.Now(); ; time.Sleep(10 * time.Millisecond) {
		var running int
		err := conn.QueryRow(t.Context(), `SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'`).Scan(&running)
		if err != nil || time.Since(start) > time.Minute {
			t.Fatalf("%d statements run, want %d (%v)", running, want, err)
		}
		if running == want {
			return
		}
	}
}

func stoppingChangesNothing(t *testing.T, c testkit.Cluster, d desk) {
	const slow = `CREATE VIEW slow AS SELECT bid, n FROM bids WHERE (SELECT pg_sleep(3600)) IS NOT NULL`
	c.Shards[0].Exec(t, slow)
	c.Exec(t, `CREATE FOREIGN TABLE slow (bid float8, n int) SERVER shard_0`)
	d.pull(PullOptions{Query: sharded})
	for _, rows := range []bool{false, true} {
		for want, stop := range map[string]func(cancel func(), server *Server){
			"canceling statement": func(cancel func(), _ *Server) { cancel() },
			"lost the connection": func(_ func(), server *Server) { _ = server.conn.PgConn().Conn().Close() },
			"lost the connection to 127": func(_ func(), server *Server) {
				c.Exec(t, fmt.Sprintf("SELECT pg_terminate_backend(%d)", server.conn.PgConn().PID()))
			},
		} {
			ctx, cancel := context.WithCancel(t.Context())
			server, err := Connect(ctx, c.URL())
			if err != nil {
				t.Fatal(err)
			}
			done := make(chan error)
			go func() {
				_, err := server.Pull(ctx, d.Conn, PullOptions{Query: "SELECT bid, n FROM bids_1 UNION ALL SELECT * FROM slow", Rows: rows,
					Destination: store.Destination{Table: "bids", Replace: true}})
				done <- err
			}()
			await(t, c.Shards[0], 1)
			stop(cancel, server)
			if err := <-done; !fails(err, want) {
				t.Errorf("got %v, want %s", err, want)
			}
			await(t, c.Shards[0], 0)
			cancel()
			server.Close()
			d.want(`SELECT sum(weight) FROM bids`, "140000")
		}
	}
}
