package replicate

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/jedib0t/go-pretty/v6/text"

	"github.com/auctiondb/auctiondb/internal/output"
)

// Legend explains the tables for people.
const Legend = "± is one Monte Carlo standard error. ! marks a figure worse than the published one or its nominal level by more than two. " +
	"Failed samples are counted in their cell and left out of its figure."

// Write prints a result for people, as a table or as Markdown.
func (r *Result) Write(out io.Writer, format output.Format) error {
	heading := fmt.Sprintf("%s: %s\n%s\n", r.Name, r.Title, text.WrapSoft(strings.ReplaceAll(r.Note, "`", ""), 110))
	if format == output.Markdown {
		heading = fmt.Sprintf("### %s\n\n**%s.** %s\n\n", r.Name, r.Title, r.Note)
	}
	if _, err := io.WriteString(out, heading); err != nil {
		return err
	}
	columns, rows := r.table()
	if err := (&output.Printer{Format: format, Out: out, Notes: io.Discard}).Print(rowsOf(columns, rows)); err != nil {
		return err
	}
	_, err := io.WriteString(out, "\n"+r.failures())
	return err
}

// table has a column for each method. It names a design once, and leaves out the details
// in which the default neither falls short nor fails.
func (r *Result) table() (columns []string, rows [][]any) {
	published := slices.ContainsFunc(r.Rows, func(row Row) bool { return row.Published != "" })
	if columns = []string{"Design", "Samples", "Figure"}; published {
		columns = append(columns, "Published")
	}
	var previous string
	for _, row := range r.Rows {
		if row.Detail && !slices.ContainsFunc(row.Cells, func(c Cell) bool { return c.Method == ourDefault && (c.Short || c.Failed > 0) }) {
			continue
		}
		cells := []any{"", "", row.Figure}
		if row.Design != previous {
			cells[0], cells[1], previous = row.Design, strconv.Itoa(row.Cells[0].Samples), row.Design
		}
		if published {
			cells = append(cells, row.Published)
		}
		for _, label := range r.Methods {
			shown := ""
			if k := slices.IndexFunc(row.Cells, func(c Cell) bool { return c.Method == label }); k >= 0 {
				shown = row.Cells[k].show(row.Rate)
			}
			cells = append(cells, shown)
		}
		rows = append(rows, cells)
	}
	return append(columns, r.Methods...), rows
}

// show gives a rate three decimals, and any other figure those that its error leaves meaningful.
func (c Cell) show(rate bool) string {
	decimals := 3
	if scale := max(c.SE/2, math.Abs(c.Value)/1000); !rate && scale > 0 {
		decimals = max(int(math.Ceil(-math.Log10(scale))), 0)
	}
	shown := fmt.Sprintf("%.*f ± %.*f", decimals, c.Value, decimals, c.SE)
	switch {
	case math.IsNaN(c.Value):
		shown = "none"
	case math.IsNaN(c.SE):
		shown = fmt.Sprintf("%.3g", c.Value)
	case c.SE == 0 && rate: // which is not the error of a rate that few samples put at 0 or 1
		shown = fmt.Sprintf("%.3f", c.Value)
	}
	if c.Short {
		shown += " !"
	}
	if c.Failed > 0 {
		shown += fmt.Sprintf(" (%d failed)", c.Failed)
	}
	return shown
}

// failures gives the reason for each method's first failed sample.
func (r *Result) failures() (lines string) {
	var seen []string
	for _, row := range r.Rows {
		for _, c := range row.Cells {
			if c.Failure != "" && !slices.Contains(seen, c.Method) {
				seen = append(seen, c.Method)
				lines += fmt.Sprintf("First failure under \"%s\": %s.\n\n", c.Method, c.Failure)
			}
		}
	}
	return lines
}

// Records returns results for programs: a row for each cell, details included, at full precision.
func Records(results []*Result) output.Rows {
	orNull := func(x any, null bool) any {
		if null {
			return nil
		}
		return x
	}
	var rows [][]any
	for _, r := range results {
		for _, row := range r.Rows {
			published, err := strconv.ParseFloat(row.Published, 64)
			for _, c := range row.Cells {
				var short int64
				if c.Short {
					short = 1
				}
				rows = append(rows, []any{
					r.Name, row.Design, row.Figure, orNull(published, err != nil), orNull(row.Source, row.Source == ""), orNull(row.Nominal, row.Nominal == 0),
					c.Method, orNull(c.Value, math.IsNaN(c.Value)), orNull(c.SE, math.IsNaN(c.SE)), short,
					int64(c.Samples), int64(c.Failed), orNull(c.Failure, c.Failure == ""), orNull(c.SQL, c.SQL == ""),
				})
			}
		}
	}
	return rowsOf([]string{"experiment", "design", "figure", "published", "source", "nominal",
		"method", "value", "se", "falls_short", "samples", "failed", "first_failure", "sql"}, rows)
}

func rowsOf(columns []string, rows [][]any) output.Rows {
	return output.Rows{Columns: columns, Next: func() (row []any, err error) {
		if len(rows) == 0 {
			return nil, io.EOF
		}
		row, rows = rows[0], rows[1:]
		return row, nil
	}}
}
