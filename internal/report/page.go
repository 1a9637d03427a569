package report

import (
	_ "embed"
	"html/template"
	"io"
	"strings"
)

// A Page is a finished report.
type Page struct {
	Title, Subtitle, Version string
	Notices                  []prose // what a reader must know before any number
	Findings                 []Finding
	Trouble                  string // sums up the checks that failed

	Quality struct {
		Table
		SQL string
	}
	Covariates  prose
	Warnings    []prose
	ImportNotes []string

	Sections []Section
	Checks   []Check
}

// A Finding is one headline number.
type Finding struct {
	Label, Figure, Interval string
	Text                    []prose
	SQL                     string
}

// A Section is a figure with its explanation.
type Section struct {
	Title string
	Text  prose
	Figure
	Table Table
}

// A Table is text in rows.
type Table struct {
	Head []string
	Rows [][]string
}

// A Check tests one assumption.
type Check struct {
	Name, Question, Verdict, Evidence string
	Text, Next                        prose
	SQL                               string
}

var (
	//go:embed page.html
	pageSource string
	//go:embed page.css
	pageStyle string
)

// Write writes the page as one HTML file with no scripts and no links to other files.
func (p *Page) Write(w io.Writer) error {
	page, err := template.New("page").Funcs(template.FuncMap{
		"style":   func() template.CSS { return template.CSS(pageStyle) },
		"picture": func(s Section) template.HTML { return template.HTML(s.Chart.Inline(s.Title)) }, // the chart escapes its text
		"spans":   func(p prose) []string { return strings.Split(string(p), codeMark) },
		"odd":     func(i int) bool { return i%2 == 1 },
		"class":   func(verdict string) string { return map[string]string{passed: "passed", failed: "failed"}[verdict] },
	}).Parse(pageSource)
	if err != nil {
		return err
	}
	return page.Execute(w, p)
}

// Digest returns the notices and findings as lines for a terminal.
func (p *Page) Digest() []string {
	var lines []string
	for _, notice := range p.Notices {
		lines = append(lines, "note: "+notice.plain())
	}
	for _, f := range p.Findings {
		line := f.Label + ": " + f.Figure
		if f.Interval != "" {
			line += " (" + f.Interval + ")"
		}
		lines = append(lines, line)
		for _, text := range f.Text {
			lines = append(lines, "  "+text.plain())
		}
	}
	if p.Trouble != "" {
		lines = append(lines, p.Trouble)
	}
	return lines
}
