package tabular

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/xuri/excelize/v2"

	"github.com/auctiondb/auctiondb/internal/testkit"
)

func stataFiles(t testing.TB) map[string]string {
	files := map[string]string{}
	paths, _ := filepath.Glob("testdata/*.dta")
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		files[filepath.Base(path)] = string(content)
	}
	if len(files) != 8 {
		t.Fatalf("found %d Stata files", len(files))
	}
	return files
}

func TestEveryStataFormatGivesWhatPandasWrote(t *testing.T) {
	want := [][]string{
		{"auction", "firm", "bid", "share", "small", "code", "remark", "day", "moment"},
		{"#1", "Müller", "#1.25", "#7.3", "#-5", "007", "a long text", "2024-03-14", "2024-03-14 10:30:05"},
		{"#1", "Acme", "", "#123456792", "#100", "", "", "1959-12-31", ""},
		{"#40000", "", "#-1e-07", "", "#0", "é", "a long text", "", ""},
	}
	for name, content := range stataFiles(t) {
		var opts Options
		if name < "118" {
			if _, err := readAll(content, opts); err == nil || !strings.Contains(err.Error(), "--encoding") {
				t.Errorf("%s without its encoding: %v", name, err)
			}
			opts.Encoding = "latin1"
		}
		for _, saved := range []string{content, testkit.Gzipped(content)} {
			if got, _, err := readTable(saved, opts, true); !reflect.DeepEqual(got, want) {
				t.Errorf("%s: got %q, %v", name, got, err)
			}
		}
		if got, err := readAll(content[:len(content)-100], opts); err == nil {
			t.Errorf("%s, cut short: got %q", name, got)
		}
	}
}

func TestStataMissingCodesAreBlank(t *testing.T) {
	content := stataFiles(t)["118-little.dta"]
	for code := byte(101); code <= 127; code++ { // . and .a to .z, in place of the byte -5
		got, err := readAll(strings.Replace(content, "\xfb007", string([]byte{code})+"007", 1), Options{})
		if err != nil || got[1][4] != "" {
			t.Fatalf("code %d: got %q, %v", code, got, err)
		}
	}
}

func TestParquetKeepsEachTypesMeaning(t *testing.T) {
	type firm struct{ Name string }
	type record struct {
		ID     uint64
		Bid    *float64
		Share  float32
		Cents  int64     `parquet:",decimal(2:18)"`
		Day    int32     `parquet:",date"`
		Moment time.Time `parquet:",timestamp(microsecond)"`
		Won    bool
		Firm   firm
	}
	rows := []record{
		{math.MaxUint64, new(1.25), 7.3, -123450, 19796, time.Date(2024, 3, 14, 10, 30, 5, 0, time.UTC), true, firm{"007"}},
		{2, nil, float32(math.NaN()), 5, -1, time.Date(1969, 12, 31, 0, 0, 0, 0, time.UTC), false, firm{"é"}},
	}
	want := [][]string{{"ID", "Bid", "Share", "Cents", "Day", "Moment", "Won", "Firm.Name"}}
	var many []record
	for range 400 {
		many = append(many, rows...)
		want = append(want, []string{"#18446744073709551615", "#1.25", "#7.3", "#-123450e-2", "2024-03-14", "2024-03-14 10:30:05", "#1", "007"},
			[]string{"#2", "", "", "#5e-2", "1969-12-31", "1969-12-31", "#0", "é"})
	}
	var file bytes.Buffer
	if err := parquet.Write(&file, many, parquet.MaxRowsPerRowGroup(300), parquet.Compression(&parquet.Snappy)); err != nil {
		t.Fatal(err)
	}
	if got, _, err := readTable(file.String(), Options{}, true); !reflect.DeepEqual(got, want) {
		t.Errorf("got %.3q, %v", got[:min(3, len(got))], err)
	}
}

// workbookOf writes a workbook with excelize.
func workbookOf(t *testing.T, sheets map[string][][]any, edit func(*excelize.File) error) string {
	t.Helper()
	book := excelize.NewFile()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	for name, rows := range sheets {
		_, err := book.NewSheet(name)
		check(err)
		for i, row := range rows {
			start, _ := excelize.CoordinatesToCellName(1, i+1)
			check(book.SetSheetRow(name, start, &row))
		}
	}
	if edit != nil {
		check(edit(book))
	}
	file, err := book.WriteToBuffer()
	check(err)
	return file.String()
}

func TestWorkbookCellsKeepTheirMeaning(t *testing.T) {
	for _, from1904 := range []bool{false, true} {
		content := workbookOf(t, map[string][][]any{"Sheet1": {
			{"Letting of March"}, {},
			{"id", "bid", "text", "day", "remark"},
			{7, 1.234, "1.234", 45365.4375, "a\rb"},
			{nil, 0.1, true, 45365, nil},
			{12345, nil, nil, nil, "_x0041_"},
		}}, func(book *excelize.File) error {
			for column, format := range map[string]string{"A": "0000", "B": `[$$]#,##0.00" per day"`, "D": `d\-mmm\-yy`} {
				style, _ := book.NewStyle(&excelize.Style{CustomNumFmt: &format})
				_ = book.SetCellStyle("Sheet1", column+"4", column+"6", style)
			}
			_ = book.SetCellFormula("Sheet1", "B6", "B4+B5")
			_ = book.SetCellRichText("Sheet1", "C6", []excelize.RichTextRun{{Text: "rich "}, {Text: "text"}})
			_ = book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904})
			return book.MergeCell("Sheet1", "A4", "A5")
		})
		day := map[bool]string{false: "2024-03-14", true: "2028-03-15"}[from1904]
		got, notes, err := readTable(content, Options{}, true)
		if err != nil || len(got) != 4 {
			t.Fatalf("got %q, %v", got, err)
		}
		want := [][]string{
			{"id", "bid", "text", "day", "remark"},
			{"#0007", "#1.234", "1.234", day + " 10:30:00", "a\rb"},
			{"#0007", "#0.1", "#1", day, ""},
			{"#12345", "=B4+B5", "rich text", "", "A"},
		}
		if !reflect.DeepEqual(got, want) || !strings.Contains(notes, "merged") || !strings.Contains(notes, "the header is row 3") {
			t.Errorf("got %q; notes %q", got, notes)
		}
	}
}

func TestTheSheetIsFoundOrAskedFor(t *testing.T) {
	bids, firms := [][]any{{"auction", "bid"}, {1, 2}}, [][]any{{"firm", "size"}, {"a", 3}}
	content := workbookOf(t, map[string][][]any{"Sheet1": {{"Read me"}, {"Bids are on the next sheet"}}, "Bids": bids, "Firms": firms}, nil)
	if _, err := readAll(content, Options{}); err == nil || !strings.Contains(err.Error(), "--sheet") {
		t.Errorf("two tables: %v", err)
	}
	got, notes, err := readTable(content, Options{Fits: func(titles []string) bool { return titles[0] == "auction" }}, false)
	if err != nil || got[1][1] != "2" || !strings.Contains(notes, `read the sheet "Bids"`) {
		t.Errorf("got %q, %v; notes %q", got, err, notes)
	}
	if got, err := readAll(content, Options{Sheet: "firms"}); err != nil || got[1][1] != "3" {
		t.Errorf("got %q, %v", got, err)
	}
	if _, err := readAll(content, Options{Sheet: "Bods"}); err == nil || !strings.Contains(err.Error(), `"Bids"`) {
		t.Errorf("unknown sheet: %v", err)
	}
}

func TestAnEmptyGroupOfParquetRowsIsNoDamage(t *testing.T) {
	content, err := os.ReadFile("testdata/empty-group.parquet")
	if err != nil {
		t.Fatal(err)
	}
	if got, err := readAll(string(content), Options{}); !reflect.DeepEqual(got, [][]string{{"bid"}, {"1.5"}, {"2.5"}}) {
		t.Errorf("got %q, %v", got, err)
	}
}
