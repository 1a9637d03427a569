package tabular

import (
	"encoding/csv"
	"errors"
	"io"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"
)

// readAll returns the header and rows. Reading byte by byte splits every CRLF and character.
func readAll(text string, opts Options) ([][]string, error) {
	r, err := open(io.NopCloser(iotest.OneByteReader(strings.NewReader(text))), opts)
	if err != nil {
		return nil, err
	}
	all := [][]string{r.Header().Cells}
	for {
		row, err := r.Next()
		if errors.Is(err, io.EOF) {
			return all, nil
		} else if err != nil {
			return nil, err
		}
		all = append(all, slices.Clone(row.Cells))
	}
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
		"clean":          {text: clean},
		"BOM":            {text: "\ufeff" + clean},
		"UTF-16LE":       {text: toUTF16("\ufeff"+clean, false)},
		"UTF-16BE":       {text: toUTF16("\ufeff"+clean, true)},
		"UTF-16, no BOM": {toUTF16(clean, false), Options{Encoding: "utf-16le"}},
		"code page":      {strings.ReplaceAll(clean, "ü", "\xfc"), Options{Encoding: "cp1252"}},
		"decomposed":     {text: strings.ReplaceAll(clean, "ü", "u\u0308")},
		"CR":             {text: strings.ReplaceAll(clean, "\n", "\r")},
		"CRLF":           {text: strings.ReplaceAll(clean, "\n", "\r\n")},
		"no final end":   {text: strings.TrimSpace(clean)},
		"empty rows":     {text: "\n" + strings.ReplaceAll(clean, "\n", "\n , \n\n")},
		"padding":        {text: " name , bid\n \"Müller, Inc\" , 1.5\u00a0\n12\" pipe , 2\n"},
		"semicolons":     {text: "name;bid\nMüller, Inc;1.5\n12\" pipe;2\n"},
		"tabs":           {text: "name\tbid\nMüller, Inc\t1.5\n12\" pipe\t2\n"},
		"sep line":       {text: "sep=:\r\nname:bid\nMüller, Inc:1.5\n12\" pipe:2\n"},
		"trailing":       {text: "name,bid\n\"Müller, Inc\",1.5,\n12\" pipe,2,\n"},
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
		toUTF16("a,b\n1,2\n", false):          "--encoding utf-16le",
		toUTF16("\ufeffa,b\n1,", false) + "x": "encoding does not allow",
		"a,b\n1,\"x\n2,y\n":                   "line 2, column 2: a quote opens",
		"a,b\n1,\"x\n2,\"y\"\n":               "line 2, column 2: \"y\\\"\" follows the closing quote",
		"a,b\n\"x\ny\",1\n2\n":                "line 4 has 1 cell",
		"a,b,c\n1,x,\n2,Acme, Inc,\n":         "line 3 has 4 cell",
		"a,b;c\n1,2;3\n":                      "--delimiter",
		"Bids\na;b\n1;2\n":                    "line 2 looks like the header",
		"Run,today,,\nBy,me,,\na,b,c,d\n":     "line 3 looks like the header",
		"x,1.5\ny,2.5\n":                      "add a header row",
		"PK\x03\x04":                          "Excel",
		`[{"a": 1}]`:                          "JSON",
	} {
		if got, err := readAll(text, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %q, %v; want %q", text, got, err, want)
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
