package testkit

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
)

// A Postgres is a server on loopback that lasts as long as its test. The user
// postgres needs no password, and every other user does.
type Postgres struct {
	Port int
}

// StartPostgres starts some servers in a temporary folder.
func StartPostgres(t testing.TB, count int) []*Postgres {
	t.Helper()
	found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb")
	initdb, err := exec.LookPath(Program(t, []string{"--version"}, append(found, "initdb")...))
	check(t, err)
	// t.TempDir is closed to the other user.
	dir, err := os.MkdirTemp("", "auctiondb-postgres-")
	check(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	owner := unprivileged(t, dir)
	command := func(program string, args ...string) *exec.Cmd {
		cmd := exec.Command(program, args...)
		cmd.Dir, cmd.SysProcAttr = dir, &syscall.SysProcAttr{Credential: owner}
		return cmd
	}
	run := func(program string, args ...string) {
		if output, err := command(program, args...).CombinedOutput(); err != nil {
			t.Fatalf("%s: %v\n%s", program, err, output)
		}
	}
	run(initdb, "--pgdata=0", "--username=postgres", "--encoding=UTF8", "--locale=C", "--no-sync")
	check(t, os.WriteFile(filepath.Join(dir, "0", "pg_hba.conf"),
		[]byte("host all postgres 127.0.0.1/32 trust\nhost all all 127.0.0.1/32 scram-sha-256\n"), 0o600))
	for i := 1; i < count; i++ {
		run("cp", "-a", "0", strconv.Itoa(i))
	}
	servers := make([]*Postgres, count)
	for i := range servers {
		servers[i] = &Postgres{Port: freePort(t)}
		server := command(filepath.Join(filepath.Dir(initdb), "postgres"), "-D", strconv.Itoa(i), "-p", strconv.Itoa(servers[i].Port),
			"--listen_addresses=127.0.0.1", "--unix_socket_directories=", "--fsync=off", "--autovacuum=off")
		check(t, server.Start())
		t.Cleanup(func() {
			_ = server.Process.Signal(syscall.SIGQUIT)
			_ = server.Wait()
		})
		servers[i].await(t)
	}
	return servers
}

// unprivileged gives dir to the user that the server is to run as, since it refuses root.
func unprivileged(t testing.TB, dir string) *syscall.Credential {
	if os.Geteuid() != 0 {
		return nil
	}
	nobody, err := user.Lookup("nobody")
	check(t, err)
	uid, _ := strconv.Atoi(nobody.Uid)
	gid, _ := strconv.Atoi(nobody.Gid)
	check(t, os.Chown(dir, uid, gid))
	return &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
}

func freePort(t testing.TB) int {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	defer func() { _ = listener.Close() }()
	return listener.Addr().(*net.TCPAddr).Port
}

func (p *Postgres) await(t testing.TB) {
	for start := time.Now(); ; time.Sleep(20 * time.Millisecond) {
		conn, err := pgx.Connect(t.Context(), p.URL())
		if err == nil {
			check(t, conn.Close(t.Context()))
			return
		}
		if time.Since(start) > time.Minute {
			t.Fatalf("PostgreSQL did not start: %v", err)
		}
	}
}

// URL is the superuser's address.
func (p *Postgres) URL() string {
	return fmt.Sprintf("postgres://postgres@127.0.0.1:%d/postgres?sslmode=disable", p.Port)
}

// Connect returns a superuser's connection, which the end of the test closes.
func (p *Postgres) Connect(t testing.TB) *pgx.Conn {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), p.URL())
	check(t, err)
	t.Cleanup(func() { _ = conn.Close(context.Background()) })
	return conn
}

// Exec runs a script.
func (p *Postgres) Exec(t testing.TB, script string) {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), p.URL())
	check(t, err)
	defer func() { _ = conn.Close(t.Context()) }()
	_, err = conn.Exec(t.Context(), script)
	check(t, err)
}

// A Cluster is a coordinator whose table bids is partitioned by its column shard
// over two other servers, through postgres_fdw.
type Cluster struct {
	*Postgres
	Shards []*Postgres
}

// StartCluster starts a cluster whose table is empty, and has these columns after shard.
func StartCluster(t testing.TB, columns string) Cluster {
	t.Helper()
	servers := StartPostgres(t, 3)
	c := Cluster{servers[0], servers[1:]}
	table := "CREATE TABLE bids (shard int, " + columns + ")"
	c.Exec(t, "CREATE EXTENSION postgres_fdw; "+table+" PARTITION BY LIST (shard)")
	for i, shard := range c.Shards {
		shard.Exec(t, table)
		c.Exec(t, fmt.Sprintf(`
			CREATE SERVER shard_%[1]d FOREIGN DATA WRAPPER postgres_fdw
			  OPTIONS (host '127.0.0.1', port '%[2]d', dbname 'postgres', async_capable 'true', fetch_size '10000');
			CREATE USER MAPPING FOR PUBLIC SERVER shard_%[1]d OPTIONS (user 'postgres', password_required 'false');
			CREATE FOREIGN TABLE bids_%[1]d PARTITION OF bids FOR VALUES IN (%[1]d) SERVER shard_%[1]d OPTIONS (table_name 'bids')`,
			i, shard.Port))
	}
	return c
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
