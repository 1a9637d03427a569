package output

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
)

// maxWarnings keeps a GROUP BY over thousands of groups from flooding the terminal.
const maxWarnings = 20

// warnings collects the distinct messages and warnings of a result's models.
type warnings struct {
	lines  []string
	models map[string]int // how many have each line
}

// shorten returns a model as one short line, and any other text as it is.
func (w *warnings) shorten(cell string) string {
	if !strings.HasPrefix(cell, "{") {
		return cell
	}
	var m struct {
		Format       int
		Kind, Status string
		Message      string
		Warnings     []string
	}
	if json.Unmarshal([]byte(cell), &m) != nil || m.Format == 0 || m.Kind == "" || m.Status == "" {
		return cell
	}
	if m.Message != "" {
		label := "note"
		if m.Status != "ok" {
			label = m.Status
		}
		w.add(label + ": " + m.Message)
	}
	for _, warning := range m.Warnings {
		w.add("warning: " + warning)
	}
	switch n := len(m.Warnings); n {
	case 0:
		return fmt.Sprintf("%s model (%s)", m.Kind, m.Status)
	case 1:
		return fmt.Sprintf("%s model (%s, 1 warning)", m.Kind, m.Status)
	default:
		return fmt.Sprintf("%s model (%s, %d warnings)", m.Kind, m.Status, n)
	}
}

func (w *warnings) add(line string) {
	if w.models == nil {
		w.models = map[string]int{}
	}
	if w.models[line]++; w.models[line] == 1 {
		w.lines = append(w.lines, line)
	}
}

func (w *warnings) report(notes io.Writer) {
	for _, line := range w.lines[:min(len(w.lines), maxWarnings)] {
		if n := w.models[line]; n > 1 {
			line += fmt.Sprintf(" (%d models)", n)
		}
		_, _ = fmt.Fprintln(notes, Printable(line))
	}
	if more := len(w.lines) - maxWarnings; more > 0 {
		_, _ = fmt.Fprintf(notes, "and %d more; select json_extract(model, '$.warnings') to see each model's\n", more)
	}
}
