// Package shell reads SQL and dot commands from a terminal or a script, and runs them.
package shell

import (
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"time"

	"github.com/jmoiron/sqlx"

	"github.com/auctiondb/auctiondb/internal/output"
	"github.com/auctiondb/auctiondb/internal/sqltext"
)

// A Database is the one connection that a shell works on.
type Database interface {
	sqlx.QueryerContext
	// Run runs one statement, and prints its result if it has one.
	Run(ctx context.Context, statement string, p *output.Printer) error
	InTransaction() bool
	// Explain describes a SQL function, or lists all if name is empty.
	Explain(ctx context.Context, w io.Writer, name string) error
}

type shell struct {
	db          Database
	out, notes  io.Writer
	printer     output.Printer
	interactive bool
	timer       bool
	quit        bool
	failures    int

	pending   strings.Builder // the lines of unfinished SQL
	lines     int             // how many have been read
	firstLine int             // where the latest input began
}

// Run reads from in until it ends, .quit is given or ctx is done. If in is a
// terminal, it must be the process's standard input, and Run takes over SIGINT.
// Otherwise in is a script, and Run returns an error if any part of it failed.
func Run(ctx context.Context, db Database, in io.Reader, out, notes io.Writer) error {
	s := &shell{db: db, out: out, notes: notes, interactive: output.IsTerminal(in)}
	s.printer = output.Printer{Format: output.Table, Notes: notes}
	read := s.readScript
	if s.interactive {
		read = s.converse
	}
	err := read(ctx, in)
	if db.InTransaction() {
		if err := db.Run(context.WithoutCancel(ctx), "ROLLBACK", &s.printer); err != nil {
			return err
		}
		s.notef("The open transaction was rolled back; end one with COMMIT to keep its changes.")
		s.failures++
	}
	switch {
	case err != nil || s.interactive || s.failures == 0:
		return err
	case s.failures == 1:
		return errors.New("the script had 1 error")
	}
	return fmt.Errorf("the script had %d errors", s.failures)
}

func (s *shell) readScript(ctx context.Context, in io.Reader) error {
	next := lineReader(in)
	for !s.quit {
		var got reading
		select {
		case got = <-start(next):
		case <-ctx.Done():
			return ctx.Err()
		}
		if errors.Is(got.err, io.EOF) {
			s.execute(ctx, s.pending.String()) // the last statement needs no semicolon
			break
		} else if got.err != nil {
			return got.err
		}
		if s.lines == 0 {
			got.line = strings.TrimPrefix(got.line, "\ufeff")
		}
		s.execute(ctx, s.feed(got.line))
	}
	return ctx.Err()
}

// mayFinish matches every line that can complete earlier ones. It saves scanning a
// long statement again for each of its lines.
var mayFinish = regexp.MustCompile(`;\s*($|--|/\*)|\*/`)

// feed takes one line, and returns the dot command or the SQL that it completes, if any.
func (s *shell) feed(line string) (input string) {
	s.lines++
	first := s.pending.Len() == 0
	if first {
		if s.firstLine = s.lines; isCommand(line) {
			return line
		}
	}
	s.pending.WriteString(line + "\n")
	if (first || mayFinish.MatchString(line)) && sqltext.Complete(s.pending.String()) {
		input = s.pending.String()
		s.pending.Reset()
	}
	return input
}

// execute runs one input as far as its first error, which it reports.
func (s *shell) execute(ctx context.Context, input string) {
	s.printer.Out = output.Guard(ctx, s.out)
	if isCommand(input) {
		if err := s.command(ctx, input); err != nil {
			s.report(ctx, s.firstLine, err)
		}
		return
	}
	statements := sqltext.Split(input)
	for i, statement := range statements {
		wasOpen := s.db.InTransaction()
		err := s.statement(ctx, statement)
		if err == nil {
			continue
		}
		s.report(ctx, s.firstLine+statement.Line-1, err)
		if wasOpen && !s.db.InTransaction() {
			s.notef("This rolled back the open transaction.")
		}
		if i+1 < len(statements) {
			s.notef("The rest of the line was not run, from: %.40s", oneLine(statements[i+1].SQL))
		}
		return
	}
}

func (s *shell) statement(ctx context.Context, statement sqltext.Statement) error {
	if len(statement.Params) > 0 { // SQLite would take it as NULL
		return fmt.Errorf("the shell has no parameters; write a value in place of %s, or use 'auctiondb query' with --param", statement.Params[0])
	}
	began := time.Now()
	err := s.db.Run(ctx, statement.SQL, &s.printer)
	if s.timer && err == nil {
		s.notef("time: %.3f s", time.Since(began).Seconds())
	}
	return err
}

func (s *shell) report(ctx context.Context, line int, err error) {
	s.failures++
	switch {
	case ctx.Err() == nil && s.interactive:
		s.notef("error: %v", err)
	case ctx.Err() == nil:
		s.notef("error: line %d: %v", line, err)
	case s.interactive:
		s.notef("\nInterrupted.") // the line may hold a ^C, or part of a row
	}
}

func (s *shell) notef(format string, args ...any) {
	_, _ = fmt.Fprintln(s.notes, output.Printable(fmt.Sprintf(format, args...)))
}
