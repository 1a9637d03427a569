// Package warehouse works with bids that stay in PostgreSQL. Pull brings back a
// summary of them, or their rows, and Push sends a model the other way.
package warehouse

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgconn/ctxwatch"
)

// patience is how long a server gets to act on a cancellation, or to say goodbye.
const patience = 3 * time.Second

// A Server is an open connection. None of its errors holds the password.
type Server struct {
	conn *pgx.Conn
}

// IsURL reports whether text looks like a connection string, and so must not be printed.
func IsURL(text string) bool {
	lower := strings.ToLower(text)
	return strings.HasPrefix(lower, "postgres://") || strings.HasPrefix(lower, "postgresql://") || strings.Contains(lower, "password=")
}

// The parser's own errors quote the string, and can only guess which part of it is secret.
var errAddress = errors.New("the connection string cannot be read; write it as postgres://user@host:5432/database or " +
	"'host=... dbname=...', check the PG* variables and the files that they name, and keep the password in PGPASSWORD or ~/.pgpass " +
	"(in a URL, write its @ / ? # % as %40 %2F %3F %23 %25)")

// Connect opens a connection. The address is a URL or a list of settings, as for
// psql. The PG* variables and the password file supply what it leaves out.
func Connect(ctx context.Context, address string) (*Server, error) {
	config, err := pgx.ParseConfig(address)
	if err != nil || splitsPassword(address) {
		return nil, errAddress
	}
	// No statement is prepared by name, so that a pooler may sit in between.
	config.DefaultQueryExecMode = pgx.QueryExecModeExec
	config.RuntimeParams["client_encoding"] = "UTF8"
	if config.RuntimeParams["application_name"] == "" {
		config.RuntimeParams["application_name"] = "auctiondb"
	}
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = 30 * time.Second
	}
	config.BuildContextWatcherHandler = func(conn *pgconn.PgConn) ctxwatch.Handler {
		return &pgconn.CancelRequestContextWatcherHandler{Conn: conn, DeadlineDelay: patience}
	}
	conn, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return nil, connectError(config, err)
	}
	return &Server{conn}, nil
}

// splitsPassword reports whether a URL has an @ after its host. An unescaped / ? or #
// in the password does that, and the pieces would then show up in errors as a host and a database.
func splitsPassword(address string) bool {
	_, rest, isURL := strings.Cut(address, "://")
	end := strings.IndexAny(rest, "/?#")
	if !isURL || end < 0 {
		return strings.Count(rest, "@") > 1
	}
	at := strings.LastIndex(rest[end:], "@")
	return strings.Count(rest[:end], "@") > 1 || at >= 0 && (strings.Contains(rest[:end], ":") && !strings.Contains(rest[:end], "@") ||
		!strings.Contains(rest[end:end+at], "="))
}

func connectError(config *pgx.ConnConfig, err error) error {
	cause, fix := err.Error(), "check the host, the port and that the server is running"
	if refusal, is := errors.AsType[*pgconn.PgError](err); is {
		cause, fix = refusal.Message, "check the user and the database"
		if refusal.Code == "28P01" {
			fix = "give the password in PGPASSWORD or ~/.pgpass"
		}
	} else if failed, is := errors.AsType[*net.OpError](err); is {
		cause = failed.Err.Error()
	}
	return fmt.Errorf("cannot connect to %s as %q: %s; %s", describe(config), config.User, cause, fix)
}

func describe(config *pgx.ConnConfig) string {
	return net.JoinHostPort(config.Host, strconv.Itoa(int(config.Port))) + "/" + cmp.Or(config.Database, config.User)
}

// String names the server and the database.
func (s *Server) String() string { return describe(s.conn.Config()) }

// Close ends the connection, which rolls back whatever is unfinished.
func (s *Server) Close() {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	_ = s.conn.Close(ctx) // the work is committed or lost by now
}

// begin starts a transaction in which the server stops work if we vanish. Servers
// before 14 lack that setting.
func (s *Server) begin(ctx context.Context, options pgx.TxOptions) (pgx.Tx, error) {
	tx, err := s.conn.BeginTx(ctx, options)
	if err == nil {
		_, err = tx.Exec(ctx, `SELECT set_config(name, wanted, true) FROM pg_settings JOIN (VALUES
			('client_connection_check_interval', '1s'), ('standard_conforming_strings', 'on'), ('extra_float_digits', '3')
			) AS ours (name, wanted) USING (name)`)
	}
	return tx, s.explain(err)
}

// explain rewords an error from the server or the network.
func (s *Server) explain(err error) error {
	refusal, refused := errors.AsType[*pgconn.PgError](err)
	switch {
	case err == nil:
		return nil
	case s.conn.IsClosed():
		return fmt.Errorf("lost the connection to %s (%w); nothing was changed, so run the command again", s, err)
	case !refused:
		return err
	case refusal.Hint != "":
		return fmt.Errorf("PostgreSQL: %s (%s)", refusal.Message, refusal.Hint)
	}
	return errors.New("PostgreSQL: " + refusal.Message)
}

// quote makes a name safe to put in PostgreSQL's SQL.
func quote(name ...string) string { return pgx.Identifier(name).Sanitize() }
