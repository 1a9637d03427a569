package tabular

import (
	"archive/zip"
	"bytes"
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"reflect"
	"runtime/metrics"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"
	"golang.org/x/text/unicode/norm"

	"github.com/auctiondb/auctiondb/internal/testkit"
)

// asCell is what the manual says becomes of a text.
func asCell(text string) string {
	return strings.TrimSpace(strings.ReplaceAll(norm.NFC.String(strings.TrimSpace(text)), "\u00a0", " "))
}

func allocated() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

// checkPromises reads any file twice, as an import does, and holds it to what a Table promises.
func checkPromises(t *testing.T, content string, opts Options) {
	f, before := fileOf(content), allocated()
	defer func() { _ = f.Close() }()
	var passes [2][]string
	for pass := range passes {
		table, err := f.Table(opts)
		for count := 0; err == nil && count < 2000; count++ {
			var row Row
			if row, err = table.Next(); err != nil {
				if _, ragged := errors.AsType[*RaggedError](err); ragged {
					err = nil
				}
				continue
			}
			if len(row.Cells) != len(table.Header.Cells) || allBlank(row.Cells) || row.Line < 1 || row.Line > math.MaxInt32 {
				t.Fatalf("%+v under %q", row, table.Header.Cells)
			}
			for _, cell := range row.Cells {
				if !utf8.ValidString(cell) || cell != strings.TrimSpace(cell) {
					t.Fatalf("the cell %q", cell)
				}
			}
			passes[pass] = append(passes[pass], fmt.Sprintf("%d %q", row.Line, row.Cells))
		}
		if err != nil && err != io.EOF && errors.Is(err, io.EOF) { //nolint:errorlint // an import would take it for the end
			t.Fatalf("a fault passes for the end of the file: %v", err)
		}
	}
	if !slices.Equal(passes[0], passes[1]) {
		t.Fatalf("first %q, then %q", passes[0], passes[1])
	}
	if size := allocated() - before; size > 256<<20 && !f.gzipped {
		t.Fatalf("%d bytes took %d MB", len(content), size>>20)
	}
}

func FuzzAnyText(f *testing.F) {
	for _, text := range []string{
		"Title\n\na,b\n1,\"x\ny\"\na,b\n2,=\"007\"\nSource: us\n", "sep=;\r\na;b\r1,5;2\r", toUTF16("\ufeffa\tb\n1\t2", true), testkit.Gzipped("a|b\n1|2\n"),
		`{"n": 1, "rows": [{"a": {"b": [1, null]}}, {"c": true}]}`, "{\"a\": \"\\u0000 x \\u0000\"}\n{\"a\": 1e3}",
	} {
		f.Add(text, uint8(0))
	}
	f.Fuzz(func(t *testing.T, text string, header uint8) {
		checkPromises(t, text, Options{Header: int(header % 4)})
	})
}

func FuzzRecordsAgreeWithEncodingCSV(f *testing.F) {
	for _, text := range []string{"a;b\r\n\"x\"\"\";\"1\n\n2\"\n\n;\n", " é ; \"", "e\u0301\u00a0;\"\"\"\"", "τι\u037e;2\n"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		theirs := csv.NewReader(strings.NewReader(text))
		theirs.Comma, theirs.FieldsPerRecord = ';', -1
		want, err := theirs.ReadAll()
		// A lone CR ends a line for us, and ="007" is unwrapped.
		if err != nil || !utf8.ValidString(text) || strings.ContainsAny(strings.ReplaceAll(text, "\r\n", ""), "\r\x00=") {
			return
		}
		ours := records{lines: newLines(iotest.OneByteReader(strings.NewReader(text)), false), delimiter: ";"}
		for _, cells := range want {
			for i := range cells {
				cells[i] = asCell(cells[i])
			}
			if allBlank(cells) {
				continue
			}
			if row, err := ours.next(); !slices.Equal(row.Cells, cells) {
				t.Fatalf("got %q, %v; want %q", row.Cells, err, cells)
			}
		}
		if row, err := ours.next(); !errors.Is(err, io.EOF) {
			t.Fatalf("after the end: %q, %v", row.Cells, err)
		}
	})
}

func FuzzJSONAgreesWithEncodingJSON(f *testing.F) {
	for _, text := range []string{`[{"a": 1.50, "b": " x "}, {}, {"b": null, "c": {"d": false}}]`, `[{"a": [1, {"b": 2}]}]`, `[{"a": 1},]`, `[{"a": 1}]]`, `[{"a": 1}}`} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if !strings.HasPrefix(text, "[{") || !utf8.ValidString(text) || strings.Contains(text, `\u0000`) {
			return
		}
		got, err := readAll(text, Options{})
		var objects []map[string]json.RawMessage
		if invalid := json.Unmarshal([]byte(text), &objects); err != nil {
			return // we also refuse repeated keys, and files without a record
		} else if invalid != nil {
			t.Fatalf("read %q from what is no list of objects: %v", got, invalid)
		}
		rows := got[1:]
		for _, object := range objects {
			want := map[string]string{}
			for key, raw := range object {
				var text string
				switch raw[0] {
				case '{', '[':
					return
				case '"':
					_ = json.Unmarshal(raw, &text)
				case 't', 'f', 'n':
					text = map[byte]string{'t': "1", 'f': "0"}[raw[0]]
				default:
					text = string(raw)
				}
				if key != asCell(key) {
					return
				} else if text = asCell(text); text != "" {
					want[key] = text
				}
			}
			if len(want) == 0 {
				continue
			}
			row := map[string]string{}
			for i, cell := range rows[0] {
				if cell != "" {
					row[got[0][i]] = cell
				}
			}
			if rows = rows[1:]; !maps.Equal(row, want) {
				t.Fatalf("got %q, want %q", row, want)
			}
		}
		if len(rows) > 0 {
			t.Fatalf("%q came from nowhere", rows)
		}
	})
}

func FuzzStata(f *testing.F) {
	files := stataFiles(f)
	for _, name := range []string{"114-big.dta", "114-little.dta", "117-little.dta", "119-big.dta"} {
		f.Add(files[name])
	}
	f.Fuzz(func(t *testing.T, content string) { checkPromises(t, content, Options{Encoding: "latin1"}) })
}

func TestNoStataFileThatIsCutShortLosesRows(t *testing.T) {
	for _, name := range []string{"114-little.dta", "117-big.dta"} {
		content := stataFiles(t)[name]
		for size := 4; size < len(content); size += 3 {
			if got, err := readAll(content[:size], Options{Encoding: "latin1"}); err == nil && len(got) != 4 && isStata([]byte(content[:size])) {
				t.Fatalf("%s, %d bytes: %q", name, size, got)
			}
		}
	}
}

func FuzzParquet(f *testing.F) {
	type record struct {
		Bid   *float64
		Firm  string `parquet:",dict"`
		Cents int64  `parquet:",decimal(2:18)"`
	}
	for _, options := range [][]parquet.WriterOption{{parquet.DataPageVersion(1)}, {parquet.Compression(&parquet.Snappy)}} {
		var file bytes.Buffer
		if err := parquet.Write(&file, []record{{new(1.5), "a", 1}, {nil, "b", 2}}, options...); err != nil {
			f.Fatal(err)
		}
		f.Add(file.String())
	}
	f.Fuzz(func(t *testing.T, content string) { checkPromises(t, content, Options{}) })
}

const (
	bookXML  = `<workbook><sheets><sheet name="Bids" r:id="1"/></sheets></workbook>`
	linksXML = `<Relationships><Relationship Id="1" Type="/worksheet" Target="sheet.xml"/>` +
		`<Relationship Type="/sharedStrings" Target="texts.xml"/><Relationship Type="/styles" Target="/xl/styles.xml"/></Relationships>`
	stylesXML = `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="000"/></numFmts><cellXfs><xf/><xf numFmtId="14"/><xf numFmtId="164"/></cellXfs></styleSheet>`
)

func workbookFrom(book, links, styles, texts, sheet string) string {
	var file strings.Builder
	archive := zip.NewWriter(&file)
	for name, text := range map[string]string{"workbook.xml": book, "_rels/workbook.xml.rels": links, "styles.xml": styles, "texts.xml": texts, "sheet.xml": sheet} {
		part, _ := archive.CreateHeader(&zip.FileHeader{Name: "xl/" + name})
		_, _ = io.WriteString(part, text)
	}
	_ = archive.Close()
	return file.String()
}

// The parts are fuzzed one by one, since the archive's checksums would refuse any other change.
func FuzzWorkbookParts(f *testing.F) {
	const texts = `<sst><si><t>id</t></si><si><r><t>b</t></r><r><t>id_x0020_</t></r><rPh><t>x</t></rPh></si></sst>`
	for _, number := range []string{"2", "-2", "1099511627776"} {
		f.Add(bookXML, linksXML, stylesXML, texts, `<worksheet><sheetData><row><c t="s"><v>0</v></c><c t="s"><v>1</v></c></row>`+
			`<row r="`+number+`"><c r="A2" s="2"><v>7</v></c><c s="1"><v>45365.5</v></c></row><row><c r="B3"><f>1+1</f></c></row></sheetData>`+
			`<mergeCells><mergeCell ref="A2:A3"/></mergeCells></worksheet>`)
	}
	f.Fuzz(func(t *testing.T, book, links, styles, texts, sheet string) {
		checkPromises(t, workbookFrom(book, links, styles, texts, sheet), Options{})
	})
}

func FuzzWorkbookCellsSurviveEncodingXML(f *testing.F) {
	f.Add("a <b> & \"c\"\n", 1234.5)
	f.Add("1.50", 1e-7)
	f.Fuzz(func(t *testing.T, text string, x float64) {
		var escaped strings.Builder
		_ = xml.EscapeText(&escaped, []byte(text))
		if x-x != 0 || strings.Contains(escaped.String(), "\ufffd") || strings.Contains(text, "_x") {
			return
		}
		inline := func(text string) string { return `<c t="inlineStr"><is><t>` + text + `</t></is></c>` }
		got, _, err := readTable(workbookFrom(bookXML, linksXML, stylesXML, `<sst><si><t>`+escaped.String()+`</t></si></sst>`,
			`<worksheet><sheetData><row>`+inline("x")+inline("shared")+inline("own")+`</row><row><c><v>`+strconv.FormatFloat(x, 'E', 16, 64)+
				`</v></c><c t="s"><v>0</v></c>`+inline(escaped.String())+`</row></sheetData></worksheet>`), Options{}, true)
		if err != nil || len(got) != 2 {
			t.Fatalf("got %q, %v", got, err)
		}
		want := asCell(strings.ReplaceAll(text, "\r\n", "\n"))
		if y, err := strconv.ParseFloat(strings.TrimPrefix(got[1][0], "#"), 64); err != nil || y != x || !reflect.DeepEqual(got[1][1:], []string{want, want}) {
			t.Fatalf("got %q, want %v and %q", got[1], x, want)
		}
	})
}
