package tabular

import (
	"context"
	"encoding/csv"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"

	"github.com/auctiondb/auctiondb/internal/testkit"
)

func fileOf(content string) *File {
	return &File{data: strings.NewReader(content), size: int64(len(content)), gzipped: strings.HasPrefix(content, "\x1f\x8b"), ctx: context.Background()}
}

// readTable returns the header and rows, with # before each cell that is stored as a number if marked.
func readTable(content string, opts Options, marked bool) (all [][]string, notes string, err error) {
	f := fileOf(content)
	defer func() { _ = f.Close() }()
	t, err := f.Table(opts)
	if err != nil {
		return nil, "", err
	}
	defer t.ReadAhead()()
	for row := t.Header; err == nil; row, err = t.Next() {
		cells := slices.Clone(row.Cells)
		for i := range cells {
			if marked && row.IsTyped(i) && cells[i] != "" {
				cells[i] = "#" + cells[i]
			}
		}
		all = append(all, cells)
	}
	if !errors.Is(err, io.EOF) {
		return nil, "", err
	}
	return all, strings.Join(t.Notes, "\n"), nil
}

func readAll(content string, opts Options) ([][]string, error) {
	all, _, err := readTable(content, opts, false)
	return all, err
}

func toUTF16(text string, bigEndian bool) string {
	var b []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		if bigEndian {
			unit = unit<<8 | unit>>8
		}
		b = append(b, byte(unit), byte(unit>>8))
	}
	return string(b)
}

func TestEveryWayOfSavingGivesTheSameTable(t *testing.T) {
	const clean = "name,bid\n\"Müller, Inc\",1.5\n12\" pipe,2\n"
	want := [][]string{{"name", "bid"}, {"Müller, Inc", "1.5"}, {`12" pipe`, "2"}}
	for name, c := range map[string]struct {
		text string
		opts Options
	}{
		"clean":             {text: clean},
		"BOM":               {text: "\ufeff" + clean},
		"UTF-16LE":          {text: toUTF16("\ufeff"+clean, false)},
		"UTF-16BE":          {text: toUTF16("\ufeff"+clean, true)},
		"UTF-16, no BOM":    {text: toUTF16(clean, false)},
		"UTF-16, named":     {toUTF16(clean, true), Options{Encoding: "utf-16be"}},
		"gzip":              {text: testkit.Gzipped(clean)},
		"no-break space":    {text: strings.ReplaceAll(clean, " ", "\u00a0")},
		"title":             {text: "Bids, by firm\n\nname;bid\nMüller, Inc;1.5\n12\" pipe;2\n"},
		"named header":      {"x,y\nu,v\n" + clean, Options{Header: 3}},
		"footnotes":         {text: clean + "Source: the agency\n\nAll amounts in euros\n"},
		"second header":     {text: strings.Replace(clean, "12", "name,bid\n12", 1)},
		"JSON":              {text: `[{"name": "Müller, Inc", "bid": 1.5}, {"bid": 2, "name": "12\" pipe"}]`},
		"JSON Lines":        {text: testkit.Gzipped("{\"name\": \"M\\u00fcller, Inc\", \"bid\": 1.5}\r\n\n{\"name\": \"12\\\" pipe\", \"bid\": 2}")},
		"JSON in an object": {text: toUTF16(`{"tags": [1], "rows": [{"name": "Müller, Inc", "bid": 1.5}, {"name": "12\" pipe", "bid": 2}], "count": 2}`, false)},
		"code page":         {strings.ReplaceAll(clean, "ü", "\xfc"), Options{Encoding: "cp1252"}},
		"decomposed":        {text: strings.ReplaceAll(clean, "ü", "u\u0308")},
		"CR":                {text: strings.ReplaceAll(clean, "\n", "\r")},
		"CRLF":              {text: strings.ReplaceAll(clean, "\n", "\r\n")},
		"no final end":      {text: strings.TrimSpace(clean)},
		"empty rows":        {text: "\n" + strings.ReplaceAll(clean, "\n", "\n , \n\n")},
		"padding":           {text: " name , bid\n \"Müller, Inc\" , 1.5\u00a0\n12\" pipe , 2\n"},
		"semicolons":        {text: "name;bid\nMüller, Inc;1.5\n12\" pipe;2\n"},
		"tabs":              {text: "name\tbid\nMüller, Inc\t1.5\n12\" pipe\t2\n"},
		"sep line":          {text: "sep=:\r\nname:bid\nMüller, Inc:1.5\n12\" pipe:2\n"},
		"trailing":          {text: "name,bid\n\"Müller, Inc\",1.5,\n12\" pipe,2,\n"},
	} {
		if got, err := readAll(c.text, c.opts); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestUnreadableFilesAreRefusedWithTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"":                                    "empty",
		"a,b\r\n1,M\xfcller\r\n":              "line 2 is not UTF-8",
		toUTF16("é€,b\n1,2\n", false)[2:]:     "--encoding utf-16le",
		toUTF16("\ufeffa,b\n1,", false) + "x": "encoding does not allow",
		"a,b\n1,\"x\n2,y\n":                   "line 2, column 2: a quote opens",
		"a,b\n1,\"x\n2,\"y\"\n":               "line 2, column 2: \"y\\\"\" follows the closing quote",
		"a,b\n\"x\ny\",1\n2\n":                "line 4 has 1 cell",
		"a,b,c\n1,x,\n2,Acme, Inc,\n":         "line 3 has 4 cell",
		"a,b;c\n1,2;3\n":                      "--delimiter",
		testkit.Gzipped("a,b\n1,2\n")[:25]:    "gzip file is damaged",
		"\xd0\xcf\x11\xe0":                    "save it as .xlsx",
		"PAR1\x15":                            "Parquet file is damaged",
		`[{"a": 1}, {"a": 2`:                  "JSON is damaged or cut short",
		`[{"a": 1}`:                           "JSON is damaged or cut short",
		`[{"a": NaN}]`:                        "allows no NaN",
		`[{"a": 1, "a": 2}]`:                  `"a" stands twice`,
		`[{"a": 1}] [{"a": 2}]`:               "more follows",
		"[{\"a\": \"M\xfcller\"}]":            "--encoding",
		`{"a": {"0": 1, "1": 2}}`:             "orient='records'",
		"x,1.5\ny,2.5\n":                      "add a header row",
		"PK\x03\x04":                          "workbook is damaged",
		`[[1, 2]]`:                            "not an object",
	} {
		if got, err := readAll(text, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestTitlesAboveTheHeaderAreLeftOutWithANote(t *testing.T) {
	for _, above := range []string{"Bids\n", "Run,today,,\nBy,me,,\n", "Exported:,2024-03-14\nRows:,1\n\n", "Who,,What,\n", "Run,today,now,\n"} {
		got, notes, err := readTable(above+"a,b,c,d\n1,x,2,y\n", Options{}, false)
		if want := [][]string{{"a", "b", "c", "d"}, {"1", "x", "2", "y"}}; !reflect.DeepEqual(got, want) || !strings.Contains(notes, "--header") {
			t.Errorf("%q: got %q, %v; notes %q", above, got, err, notes)
		}
	}
	// Neither a row of words under row names nor a phrase among the rows is passed over.
	if got, _ := readAll(",a,b\nx,y,z\nno bids here,,\n1,2,3\n", Options{}); len(got) != 4 {
		t.Errorf("got %q", got)
	}
}

func TestLineEndsSurviveAnySplitOfTheInput(t *testing.T) {
	l := newLines(iotest.OneByteReader(strings.NewReader("é\r\n"+strings.Repeat("b", 255)+"\r\nc\rd\n")), false)
	for _, want := range []string{"é", strings.Repeat("b", 255), "c", "d"} {
		if got, err := l.next(); got != want {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
}

func TestJSONKeepsLateKeysNestingAndTypes(t *testing.T) {
	got, _, err := readTable(`[{"id": "1.250", "bid": 1.250}, {"firm": {"name": "A", "tags": [1, 2]}, "won": true, "bid": null}]`, Options{}, true)
	want := [][]string{{"id", "bid", "firm.name", "firm.tags", "won"}, {"1.250", "#1.250", "", "", ""}, {"", "", "A", "[1,2]", "#1"}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestShortNumbersEqualStrconv(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 20000 {
		text := strconv.FormatFloat(math.Exp(20*random.Float64()-3), 'f', random.IntN(9), 64)
		if want, _ := strconv.ParseFloat(text, 64); ParseNumber(text, '.').Float != want {
			t.Fatal(text)
		}
	}
}

func TestMoneyIsReadAsPeopleWriteIt(t *testing.T) {
	for text, want := range map[string]float64{
		"$7,700.00": 7700, "($1,234.50)": -1234.5, "$ (12)": -12, "-$5": -5, "$-5": -5, "12.50-": -12.5, "USD 1,000,000": 1e6, "12 €": 12,
		"１２３": 123, "￥1,200": 1200, "Rs. 12,34,567": 1234567, "Rs.500": 500, "$.50": 0.5, "1'250.50": 1250.5, "1,200円": 1200,
	} {
		if got, _ := ParseAmount(text, '.'); got.Kind == NotNumber || got.Float != want {
			t.Errorf("%q: got %v, want %v", text, got, want)
		}
	}
	for _, text := range []string{"5%", "(-5)", "(5", "$5 €", "5k", "$5M", "50¢", "10-12", "about 5", "$", "$ -", "1,23", "1,2345", "123,45,678", "m²", "5²", "1,234 567"} {
		if got, _ := ParseAmount(text, '.'); got.Kind != NotNumber {
			t.Errorf("%q: got %v", text, got)
		}
	}
}

func TestDatesAreReadInEveryOrderThatFits(t *testing.T) {
	for _, text := range []string{"2024-03-14", "2024/3/14", "14.03.2024", "3/14/2024", "3/14/24", "14-Mar-24", "14 March 2024", "March 14th, 2024",
		"Mar. 14, 2024", "Thursday, March 14, 2024", "14mar2024", "2024年3月14日", "3/14/2024 12:00 AM"} {
		if d := ParseDate(text); d.ISO(AnyOrder) != "2024-03-14" || d.Doubtful(AnyOrder) {
			t.Errorf("%q: got %q", text, d.ISO(AnyOrder))
		}
	}
	d := ParseDate("01/02/03 4:05 pm")
	if got := d.ISO(DMY) + "|" + d.ISO(MDY) + "|" + d.ISO(YMD); got != "2003-02-01 16:05:00|2003-01-02 16:05:00|2001-02-03 16:05:00" || !d.Doubtful(DMY|MDY) {
		t.Error(got)
	}
	for _, text := range []string{"2023-02-29", "13/13/2024", "1.2.3", "105-06845", "1/2-2024", "10 20 30", "Acme 12, 2024", "3/14/2024 9 apples"} {
		if d := ParseDate(text); d.Orders != 0 {
			t.Errorf("%q: got %q", text, d.ISO(AnyOrder))
		}
	}
}

func TestReadsWhatEncodingCSVWrites(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pieces := []string{"a", "é", `"`, ",", ";", "\t", "\n", " ", "1"}
	for _, delimiter := range ",;\t" {
		want := [][]string{{"a", "b", "c"}}
		for range 500 {
			row := []string{"id", "", ""}
			for i := 1; i < len(row); i++ {
				for range random.IntN(6) {
					row[i] += pieces[random.IntN(len(pieces))]
				}
				row[i] = strings.TrimSpace(row[i])
			}
			want = append(want, row)
		}
		var text strings.Builder
		w := csv.NewWriter(&text)
		w.Comma = delimiter
		if err := w.WriteAll(want); err != nil {
			t.Fatal(err)
		}
		if got, err := readAll(text.String(), Options{}); !reflect.DeepEqual(got, want) {
			t.Errorf("delimiter %q: the tables differ; error %v", delimiter, err)
		}
	}
}

func TestNumbersAreReadOneWayOnly(t *testing.T) {
	for _, c := range []struct {
		text    string
		decimal byte
		want    Number
	}{
		{"-12", 0, Number{Integer, -12, -12}},
		{"−0.5", 0, Number{Real, 0, -0.5}},
		{"1.5E+03", 0, Number{Real, 0, 1500}},
		{"007", 0, Number{Digits, 0, 7}},
		{"100000000000000000000", 0, Number{Digits, 0, 1e20}},
		{"1,234", '.', Number{Integer, 1234, 1234}},
		{"1,234", ',', Number{Real, 0, 1.234}},
		{"1.234,5", ',', Number{Real, 0, 1234.5}},
		{"1\u00a0234,5", ',', Number{Real, 0, 1234.5}},
		{text: "1,234"}, {text: "12,5", decimal: '.'}, {text: "0.125", decimal: ','},
		{text: "Inf"}, {text: "1e999"}, {text: "0x10"}, {text: "1_000"}, {text: "2024-03-14"}, {text: "1.2.3"}, {text: "-"},
	} {
		if got := ParseNumber(c.text, c.decimal); got != c.want {
			t.Errorf("ParseNumber(%q, %q) = %v, want %v", c.text, c.decimal, got, c.want)
		}
	}
}
