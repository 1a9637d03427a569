package shell

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
	"github.com/jmoiron/sqlx"

	"github.com/auctiondb/auctiondb/internal/output"
	"github.com/auctiondb/auctiondb/internal/sqltext"
	"github.com/auctiondb/auctiondb/schema"
)

// A command is a line that starts with a dot. It has at most one argument.
type command struct {
	name, argument, about string
	choices               []string // the only arguments allowed, if not nil
	run                   func(s *shell, ctx context.Context, argument string) error
}

func commands() []command {
	return []command{
		{".tables", "", "List the tables and views", nil, (*shell).listTables},
		{".schema", "[NAME]", "Show the SQL that made a table or view, or all of them", nil, (*shell).showSchema},
		{".models", "", "List the saved models", nil, (*shell).listModels},
		{".help", "[NAME]", "Describe a SQL function; .help functions lists them", nil, (*shell).help},
		{".mode", "[FORMAT]", "Show results as table, csv, json or markdown", []string{"table", "csv", "json", "markdown"}, (*shell).setMode},
		{".timer", "[on|off]", "Show how long each statement takes", []string{"on", "off"}, (*shell).setTimer},
		{".quit", "", "Leave, as does Ctrl-D", nil, (*shell).leave},
		{".exit", "", "The same as .quit", nil, (*shell).leave},
	}
}

// isCommand also accepts the words that people try first, with which no SQL starts.
func isCommand(line string) bool {
	line = strings.TrimSpace(line)
	return strings.HasPrefix(line, ".") || slices.Contains([]string{"help", "quit", "exit"}, strings.TrimSuffix(line, ";"))
}

func (s *shell) command(ctx context.Context, line string) error {
	line = strings.TrimSuffix(strings.TrimSpace(line), ";")
	typed := strings.Fields(line)[0]
	name, argument := "."+strings.ToLower(strings.TrimPrefix(typed, ".")), strings.TrimSpace(line[len(typed):])
	c := slices.MinFunc(commands(), func(a, b command) int {
		return levenshtein.ComputeDistance(a.name, name) - levenshtein.ComputeDistance(b.name, name)
	})
	switch {
	case c.name != name:
		return fmt.Errorf("there is no command %s; the nearest is %s, and .help lists them all", typed, c.name)
	case argument != "" && c.argument == "":
		return fmt.Errorf("%s takes no argument", name)
	case argument != "" && c.choices != nil:
		if argument = strings.ToLower(argument); !slices.Contains(c.choices, argument) {
			return fmt.Errorf("%s takes one of %s, not %q", name, strings.Join(c.choices, ", "), argument)
		}
	}
	return c.run(s, ctx, argument)
}

func (s *shell) listTables(ctx context.Context, _ string) error {
	tables, err := listTables(ctx, s.db)
	if err != nil {
		return err
	}
	var rows [][]any
	for _, t := range tables {
		name := t.Name
		if t.Schema != "main" {
			name = t.Schema + "." + name
		}
		rows = append(rows, []any{name, t.Type})
	}
	return s.print([]string{"name", "type"}, rows, "There are no tables; load some with 'auctiondb import'.")
}

func (s *shell) showSchema(ctx context.Context, name string) error {
	var schemas, statements []string
	if err := sqlx.SelectContext(ctx, s.db, &schemas, `SELECT name FROM pragma_database_list`); err != nil {
		return err
	}
	for _, in := range schemas {
		var found []string
		err := sqlx.SelectContext(ctx, s.db, &found, `SELECT sql FROM `+sqltext.Quote(in)+`.sqlite_master
			WHERE sql NOT NULL AND name NOT GLOB 'sqlite_*'
			AND (?1 = '' OR ?1 COLLATE NOCASE IN (name, tbl_name, ?2 || '.' || tbl_name)) ORDER BY rowid`, unquote(name), in)
		if err != nil {
			return err
		}
		statements = append(statements, found...)
	}
	if len(statements) == 0 && name != "" {
		return fmt.Errorf("there is no table or view %s; .tables lists them", name)
	}
	layout := strings.NewReplacer("\r\n", "\n", "\t", "    ")
	for _, statement := range statements {
		if _, err := fmt.Fprintf(s.printer.Out, "%s;\n", output.Printable(layout.Replace(statement))); err != nil {
			return err
		}
	}
	return nil
}

func (s *shell) listModels(ctx context.Context, _ string) error {
	models, err := schema.Models(ctx, s.db)
	if err != nil {
		return err
	}
	var rows [][]any
	for _, m := range models {
		rows = append(rows, []any{m.Name, m.JSON, m.SavedAt})
	}
	return s.print([]string{"name", "model", "saved_at"}, rows,
		"No model is saved. Save one with: SELECT model_save('first', gpv_fit(bid, n)) FROM bids;")
}

// print prints a list, or a note if it is empty.
func (s *shell) print(columns []string, rows [][]any, ifEmpty string) error {
	if len(rows) == 0 {
		s.notef("%s", ifEmpty)
		return nil
	}
	return s.printer.Print(output.Rows{Columns: columns, Next: func() (row []any, err error) {
		if len(rows) == 0 {
			return nil, io.EOF
		}
		row, rows = rows[0], rows[1:]
		return row, nil
	}})
}

const keyHelp = `
SQL runs when a line ends it with a semicolon. Tab completes names, and inside a
function its 'argument' names; a second Tab lists the choices. Up and Ctrl-R recall
earlier inputs. Ctrl-C stops a query, or drops what has been typed.
`

func (s *shell) help(ctx context.Context, name string) error {
	var text string
	for _, c := range commands() {
		if name == "" || strings.EqualFold(strings.TrimPrefix(name, "."), c.name[1:]) {
			text += fmt.Sprintf("%-16s %s\n", c.name+" "+c.argument, c.about)
		}
	}
	switch {
	case name == "":
		text += keyHelp
	case name == "functions":
		return s.db.Explain(ctx, s.printer.Out, "")
	case text == "":
		return s.db.Explain(ctx, s.printer.Out, name)
	}
	_, err := io.WriteString(s.printer.Out, text)
	return err
}

func (s *shell) setMode(_ context.Context, format string) error {
	if format == "" {
		s.notef("The mode is %s.", s.printer.Format)
	} else {
		s.printer.Format = output.Format(format)
	}
	return nil
}

func (s *shell) setTimer(_ context.Context, state string) error {
	switch {
	case state != "":
		s.timer = state == "on"
	case s.timer:
		s.notef("The timer is on.")
	default:
		s.notef("The timer is off.")
	}
	return nil
}

func (s *shell) leave(context.Context, string) error {
	s.quit = true
	return nil
}
