package output

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

// result has n rows, which row makes.
func result(columns []string, n int, row func(i int) []any) Rows {
	i := -1
	return Rows{Columns: columns, Next: func() ([]any, error) {
		if i++; i == n {
			return nil, io.EOF
		}
		return row(i), nil
	}}
}

func column(values ...any) Rows {
	return result([]string{"x"}, len(values), func(i int) []any { return values[i : i+1] })
}

func writeBook(results ...Rows) ([]byte, error) {
	var out bytes.Buffer
	p := &Printer{Format: XLSX, Out: &out}
	defer func() { _ = p.Close() }()
	for _, rows := range results {
		if err := p.Print(rows); err != nil {
			return nil, err
		}
	}
	err := p.Flush()
	return out.Bytes(), err
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestWorkbookKeepsEveryBitOfANumber(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	values := []any{0.1 + 0.2, 0.0, 1e15, math.MaxFloat64}
	for range 5000 {
		values = append(values, random.NormFloat64()*math.Pow(10, float64(random.IntN(60)-30)))
	}
	data := must(writeBook(column(values...)))
	part := must(must(zip.NewReader(bytes.NewReader(data), int64(len(data)))).Open("xl/worksheets/sheet1.xml"))
	var sheet struct {
		Cells []struct {
			Type  string  `xml:"t,attr"`
			Value float64 `xml:"v"`
		} `xml:"sheetData>row>c"`
	}
	if err := xml.NewDecoder(part).Decode(&sheet); err != nil || len(sheet.Cells) != len(values)+1 {
		t.Fatal(len(sheet.Cells), err)
	}
	for i, cell := range sheet.Cells[1:] {
		if cell.Type != "" || cell.Value != values[i] {
			t.Fatalf("got %v, want the number %v", cell, values[i])
		}
	}
}

func TestWorkbookKeepsTextAsText(t *testing.T) {
	type cell struct {
		value any
		shown string
		kind  excelize.CellType
	}
	const text, plain = excelize.CellTypeInlineString, excelize.CellTypeUnset
	cases := []cell{
		{nil, "", plain},
		{int64(-999999999999999), "-999999999999999", plain},
		{int64(1000000000000000), "1000000000000000", text},
		{int64(math.MinInt64), "-9223372036854775808", text},
		{math.Inf(-1), "-9e999", text},
		{[]byte{0, 255}, "x'00ff'", text},
	}
	for _, s := range []string{
		"=SUM(A1)", "<script>", `"; DROP TABLE`, "007", "1e5", "", " a\tb\r\n", "é😀&amp;", "_x0041_", "_x005F_", "_x0041_x0042_",
		"_x0041\x01", " \x00\x1b[2J</c>\x7f\uffff\r", strings.Repeat("<", 32767), "\x01" + strings.Repeat("é", 32766),
	} {
		cases = append(cases, cell{s, s, text})
	}
	rows := result([]string{"=a\x02"}, len(cases), func(i int) []any { return []any{cases[i].value} })
	book := must(excelize.OpenReader(bytes.NewReader(must(writeBook(rows)))))
	for i, want := range slices.Insert(cases[:len(cases):len(cases)], 0, cell{nil, "=a\x02", text}) {
		name := "A" + strconv.Itoa(i+1)
		shown := must(book.GetCellValue("Result 1", name, excelize.Options{RawCellValue: true}))
		kind, formula := must(book.GetCellType("Result 1", name)), must(book.GetCellFormula("Result 1", name))
		if shown != want.shown || kind != want.kind || formula != "" {
			t.Errorf("%s is %.40q of type %d with formula %q; want %.40q of type %d", name, shown, kind, formula, want.shown, want.kind)
		}
	}
}

func TestEachResultHasASheetWithABoldFrozenHeader(t *testing.T) {
	book := must(excelize.OpenReader(bytes.NewReader(must(writeBook(column("a"), column(), column(1.5))))))
	if got := book.GetSheetList(); !slices.Equal(got, []string{"Result 1", "Result 2", "Result 3"}) {
		t.Fatalf("sheets %q", got)
	}
	for i, want := range [][]string{{"x", "a"}, {"x"}, {"x", "1.5"}} {
		sheet := book.GetSheetName(i)
		cells, panes := slices.Concat(must(book.GetRows(sheet))...), must(book.GetPanes(sheet))
		font := must(book.GetStyle(must(book.GetCellStyle(sheet, "A1")))).Font
		if !slices.Equal(cells, want) || !panes.Freeze || panes.YSplit != 1 || !font.Bold {
			t.Errorf("%s has cells %q, panes %+v and font %+v", sheet, cells, panes, font)
		}
	}
}

func TestWorkbookRefusesWhatExcelCannotHold(t *testing.T) {
	scratch := t.TempDir()
	t.Setenv("TMPDIR", scratch)
	read := 0
	blank := func(int) []any { read++; return []any{nil} }
	for want, rows := range map[string]Rows{
		"1,048,576":                       result([]string{"x"}, 2000000, blank),
		"16,384":                          result(make([]string, 16385), 0, nil),
		`row 2, column "x": the text has`: column("a", strings.Repeat("a", 32768)),
		"has 32768 characters":            column(strings.Repeat("😀", 16384)),
		"the name of column 1":            result([]string{strings.Repeat("a", 32768)}, 0, nil),
		"not UTF-8":                       column("\xff"),
	} {
		if data, err := writeBook(rows); err == nil || !strings.Contains(err.Error(), want) || len(data) > 0 {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	if read != 1048576 { // the header takes one row
		t.Errorf("row %d was the first to be refused", read)
	}
	if _, err := writeBook(result([]string{"x"}, 1048575, blank)); err != nil {
		t.Errorf("a full sheet: %v", err)
	}
	if left := must(os.ReadDir(scratch)); len(left) > 0 {
		t.Errorf("temporary files remain: %v", left)
	}
}
