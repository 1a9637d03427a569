package output

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func render(t *testing.T, format Format, columns []string, rows ...[]any) (out, notes string) {
	t.Helper()
	var o, n strings.Builder
	err := (&Printer{Format: format, Out: &o, Notes: &n}).Print(Rows{Columns: columns, Next: func() (row []any, err error) {
		if len(rows) == 0 {
			return nil, io.EOF
		}
		row, rows = rows[0], rows[1:]
		return row, nil
	}})
	if err != nil {
		t.Fatal(err)
	}
	return o.String(), n.String()
}

func TestJSONKeepsEveryBitAndEveryColumn(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var rows [][]any
	for range 1000 {
		rows = append(rows, []any{random.NormFloat64() * math.Pow(10, float64(random.IntN(60)-30)), random.Int64(), "\"<\n"})
	}
	out, _ := render(t, JSON, []string{"x", "x", "x_2"}, rows...)
	var got []struct {
		Float float64 `json:"x"`
		Int   int64   `json:"x_3"`
		Text  string  `json:"x_2"`
	}
	if err := json.Unmarshal([]byte(out), &got); err != nil || len(got) != len(rows) {
		t.Fatal(len(got), err)
	}
	for i, g := range got {
		if g.Float != rows[i][0] || g.Int != rows[i][1] || g.Text != rows[i][2] {
			t.Fatalf("got %v, want %v", g, rows[i])
		}
	}
}

func TestFormulasStayTextInCSV(t *testing.T) {
	out, _ := render(t, CSV, []string{"=a"}, []any{"=SUM(A1)"}, []any{"\t@x"}, []any{"-1+2"}, []any{"-1.5"}, []any{-2.0}, []any{nil})
	if want := "'=a\n'=SUM(A1)\n'\t@x\n'-1+2\n-1.5\n-2.0\n\"\"\n"; out != want {
		t.Errorf("got %q", out)
	}
}

func TestMarkupStaysTextInMarkdown(t *testing.T) {
	out, _ := render(t, Markdown, []string{"mean_value"}, []any{"<script>|[a](b)\n_c_\x1b"})
	if !strings.Contains(out, "| mean_value |") || !strings.Contains(out, `| &lt;script>\|\[a](b)<br/>\_c_\\x1b |`) {
		t.Errorf("got %s", out)
	}
}

func TestModelsAreShortAndTheirWarningsBounded(t *testing.T) {
	var rows [][]any
	for i := range 100 {
		rows = append(rows, []any{fmt.Sprintf(`{"format":1,"kind":"gpv","status":"too_few_bids","message":"needs more","warnings":["w%d"],"secret":1}`, i)})
	}
	out, notes := render(t, Table, []string{"m"}, append(rows, []any{`{"kind":"other"}`})...)
	if strings.Count(out, "gpv model (too_few_bids, 1 warning)") != 100 || strings.Contains(out, "secret") || !strings.Contains(out, `{"kind":"other"}`) {
		t.Errorf("got %s", out)
	}
	if !strings.HasPrefix(notes, "too_few_bids: needs more (100 models)\nwarning: w0\n") || !strings.Contains(notes, "and 81 more") {
		t.Errorf("got %s", notes)
	}
}

func TestFailedWriteLeavesTheFolderAsItWas(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out.csv")
	if err := os.WriteFile(path, []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	broken := errors.New("broken")
	err := WriteFile(path, func(w io.Writer) error {
		_, _ = io.WriteString(w, "half")
		return broken
	})
	text, _ := os.ReadFile(path)
	entries, _ := os.ReadDir(filepath.Dir(path))
	if !errors.Is(err, broken) || string(text) != "old" || len(entries) != 1 {
		t.Errorf("error %v, text %q, files %v", err, text, entries)
	}
}
