package output

import (
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/jedib0t/go-pretty/v6/text"
)

// go-pretty escapes the bars and line breaks.
var escapeMarkdown = strings.NewReplacer(
	`\`, `\\`, "`", "\\`", "*", `\*`, "[", `\[`, "~", `\~`, "$", `\$`, "<", "&lt;", "&", "&amp;")

func (p *Printer) writeTable(rows Rows) error {
	show := Printable
	if p.Format == Markdown {
		show = func(s string) string { return escapeUnderscores(escapeMarkdown.Replace(Printable(s))) }
	}
	t := table.NewWriter()
	t.SetStyle(table.StyleLight)
	t.Style().Format.Header = text.FormatDefault
	header := make(table.Row, len(rows.Columns))
	columns := make([]table.ColumnConfig, len(header))
	for i, name := range rows.Columns {
		header[i] = show(name)
		columns[i] = table.ColumnConfig{Number: i + 1, Align: text.AlignRight, AlignHeader: text.AlignRight}
	}
	t.AppendHeader(header)
	var found warnings
	err := rows.Each(func(row []any) error {
		shown := make(table.Row, len(row))
		for i, cell := range row {
			switch v := cell.(type) {
			case nil:
				shown[i] = "NULL"
			case int64:
				shown[i] = exact(v)
			case float64:
				shown[i] = rounded(v)
			default:
				shown[i] = show(found.shorten(exact(v)))
				columns[i].Align, columns[i].AlignHeader = text.AlignLeft, text.AlignLeft
			}
		}
		t.AppendRow(shown)
		return nil
	})
	if err != nil {
		return err
	}
	t.SetColumnConfigs(columns)
	render := t.Render
	if p.Format == Markdown {
		render = t.RenderMarkdown
	}
	if _, err := io.WriteString(p.Out, render()+"\n"); err != nil {
		return err
	}
	found.report(p.Notes)
	return nil
}

// escapeUnderscores leaves those inside a word, as in mean_value, where they are not emphasis.
func escapeUnderscores(s string) string {
	var b strings.Builder
	var previous rune
	for _, r := range s {
		if r == '_' && !unicode.IsLetter(previous) && !unicode.IsDigit(previous) {
			b.WriteByte('\\')
		}
		b.WriteRune(r)
		previous = r
	}
	return b.String()
}

// rounded shows six significant digits, or more where that keeps two decimals.
func rounded(v float64) string {
	if size := math.Abs(v); size < 1e3 || size >= 1e15 {
		return strconv.FormatFloat(v, 'g', 6, 64)
	}
	return strings.TrimSuffix(strconv.FormatFloat(v, 'f', 2, 64), ".00")
}
