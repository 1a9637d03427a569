//go:build linux && !race

package durability

import (
	"archive/zip"
	"bytes"
	"compress/flate"
	"encoding/binary"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/auctiondb/auctiondb/internal/testkit"
)

// capped ends a child that takes 768 MB, or runs away. Each file below would take gigabytes if it were believed.
var capped = faults{Limits: map[int]uint64{syscall.RLIMIT_DATA: 768 << 20, syscall.RLIMIT_CPU: 20}}

func megabyteOf(unit string) string { return strings.Repeat(unit, 1<<20/len(unit)) }

// endless is a gzip file of a start and then 4 GB of one unit.
func endless(start, unit string) string {
	return testkit.Gzipped(start) + strings.Repeat(testkit.Gzipped(megabyteOf(unit)), 4096)
}

// A bomb is a part of a workbook: a start, and then megabytes of one unit. It claims a size, or with 0 tells the truth.
type bomb struct {
	name, start, unit string
	megabytes, claim  uint64
}

func (b bomb) workbook() string {
	deflated := func(text string) []byte { // blocks that others can follow
		var packed bytes.Buffer
		w, _ := flate.NewWriter(&packed, flate.DefaultCompression)
		_, _ = io.WriteString(w, text)
		_ = w.Flush()
		return packed.Bytes()
	}
	var file strings.Builder
	archive := zip.NewWriter(&file)
	for name, text := range map[string]string{
		"workbook.xml": `<workbook><sheets><sheet name="Bids" r:id="1"/></sheets></workbook>`,
		"_rels/workbook.xml.rels": `<Relationships><Relationship Id="1" Type="/worksheet" Target="sheet.xml"/>` +
			`<Relationship Type="/sharedStrings" Target="texts.xml"/><Relationship Type="/styles" Target="styles.xml"/></Relationships>`,
		"styles.xml": `<styleSheet/>`, "texts.xml": `<sst><si><t>` + megabyteOf("x") + `</t></si></sst>`, "sheet.xml": `<worksheet><sheetData/></worksheet>`,
	} {
		if name != b.name {
			part, _ := archive.Create("xl/" + name)
			_, _ = io.WriteString(part, text)
			continue
		}
		block := megabyteOf(b.unit)
		if b.claim == 0 {
			b.claim = uint64(len(b.start)) + b.megabytes*uint64(len(block))
		}
		packed := append(append(deflated(b.start), bytes.Repeat(deflated(block), int(b.megabytes))...), 3, 0) // an empty last block
		part, _ := archive.CreateRaw(&zip.FileHeader{Name: "xl/" + name, Method: zip.Deflate, CompressedSize64: uint64(len(packed)), UncompressedSize64: b.claim})
		_, _ = part.Write(packed)
	}
	_ = archive.Close()
	return file.String()
}

// stataClaiming puts a count after a tag of a good file.
func stataClaiming(t *testing.T, tag string, count uint32) string {
	content, err := os.ReadFile("../tabular/testdata/118-little.dta")
	check(t, err)
	binary.LittleEndian.PutUint32(content[bytes.Index(content, []byte(tag))+len(tag):], count)
	return string(content)
}

// stataOverlapping has 100,000 value labels that each start further into one text of a megabyte.
func stataOverlapping(t *testing.T) string {
	const count = 100_000
	content, err := os.ReadFile("../tabular/testdata/114-little.dta")
	check(t, err)
	content = binary.LittleEndian.AppendUint32(append(content, make([]byte, 4+33+3)...), count)
	content = binary.LittleEndian.AppendUint32(content, 1<<20)
	for i := range uint32(2 * count) { // the offsets, and then the codes
		content = binary.LittleEndian.AppendUint32(content, i%count)
	}
	return string(content) + megabyteOf("x")
}

func parquetOf(pages, footer []byte) string {
	return "PAR1" + string(pages) + string(binary.LittleEndian.AppendUint32(footer, uint32(len(footer)))) + "PAR1"
}

// parquetClaiming edits a good file of one page.
func parquetClaiming(t *testing.T, edit func(*format.FileMetaData, *format.PageHeader, []byte)) string {
	var good bytes.Buffer
	check(t, parquet.Write(&good, []struct{ Auction *int64 }{{new(int64(1))}}, parquet.Compression(&parquet.Snappy), parquet.DataPageVersion(1)))
	file, err := parquet.OpenFile(bytes.NewReader(good.Bytes()), int64(good.Len()))
	check(t, err)
	protocol, header, footer := new(thrift.CompactProtocol), new(format.PageHeader), file.Metadata()
	in := protocol.NewReaderFromBytes(good.Bytes()[4:])
	check(t, thrift.NewDecoder(in).Decode(header))
	page := good.Bytes()[4+in.BytesRead():][:header.CompressedPageSize]
	header.CRC = 0
	edit(footer, header, page)
	pages, err := thrift.Marshal(protocol, header)
	check(t, err)
	pages = append(pages, page...)
	footer.RowGroups[0].Columns[0].MetaData.TotalCompressedSize = int64(len(pages))
	packed, err := thrift.Marshal(protocol, footer)
	check(t, err)
	return parquetOf(pages, packed)
}

func TestFilesPastALimitAreRefusedInLittleMemory(t *testing.T) {
	const row, billions = `<worksheet><sheetData><row>`, 2_000_000_000
	type footer = format.FileMetaData
	type page = format.PageHeader
	rows := func(f *footer, _ *page, _ []byte) { f.NumRows, f.RowGroups[0].NumRows = billions, billions }
	for name, c := range map[string]struct{ content, want string }{
		"endless line":     {endless("a,b\n", "x"), "line 2 is longer than 64 MB"},
		"endless row":      {endless("a,b\n\"", strings.Repeat("x", 1<<19-4)+"\n\",\""), "runs on for more than 64 MB"},
		"endless cells":    {endless("a,b\n", strings.Repeat(",", 1<<20-1)+"\n"), "more than 2000 columns"},
		"2,001 columns":    {strings.Repeat("a,", 2000) + "a\n", "more than 2000 columns"},
		"nested records":   {endless("[", "["), "nested more than 10000 deep"},
		"nested wrapper":   {endless(`{"a":`, "["), "nested more than 10000 deep"},
		"endless spaces":   {endless(`[{"a":1}`, " "), "longer than 64 MB"},
		"long outer key":   {`[{"` + megabyteOf("k") + `":{` + strings.Repeat(`"a":{},`, 100_000) + `"b":1}}]`, "longer than 4096 bytes"},
		"huge workbook":    {bomb{"sheet.xml", row, " ", 4097, 0}.workbook(), "unpacks to more than 4 GB"},
		"lying workbook":   {bomb{"sheet.xml", row, " ", 4097, 1000}.workbook(), "workbook is damaged"},
		"huge texts":       {bomb{"texts.xml", "<sst>", "<si/>", 1100, 0}.workbook(), "more than 1 GB of text"},
		"endless text":     {bomb{"texts.xml", "<sst><si><t>", "x", 1000, 0}.workbook(), "longer than 64 MB"},
		"endless tag":      {bomb{"texts.xml", "<sst", ` a=""`, 1000, 0}.workbook(), "longer than 64 MB"},
		"nested styles":    {bomb{"styles.xml", "", "<a>", 1000, 0}.workbook(), "styles is too large"},
		"one text, often":  {bomb{"sheet.xml", row, `<c t="s"><v>0</v></c>`, 1, 0}.workbook(), "longer than 64 MB"},
		"Stata rows":       {stataClaiming(t, "<N>", billions), "Stata file is damaged"},
		"Stata variables":  {stataClaiming(t, "<K>", 0x2f3c7fff), "more than 2000 columns"},
		"Stata labels":     {stataOverlapping(t), "labels overlap"},
		"Parquet rows":     {parquetClaiming(t, rows), "fewer rows than it states"},
		"Parquet values":   {parquetClaiming(t, func(f *footer, p *page, _ []byte) { rows(f, p, nil); p.DataPageHeader.V.NumValues = billions }), "smaller row groups"},
		"Parquet page":     {parquetClaiming(t, func(_ *footer, p *page, _ []byte) { p.CompressedPageSize = billions }), "outside its column"},
		"Parquet unpacked": {parquetClaiming(t, func(_ *footer, p *page, _ []byte) { p.UncompressedPageSize = billions / 2 }), "smaller row groups"},
		"Parquet snappy":   {parquetClaiming(t, func(_ *footer, _ *page, data []byte) { binary.PutUvarint(data, billions) }), "larger than it states"},
		"Parquet schema":   {parquetOf(nil, binary.AppendUvarint([]byte{0x15, 2, 0x19, 0xfc}, billions)), "Parquet file is damaged"},
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "new.db")
			args := []string{"import", path, newFile(t, c.content), "--plain"}
			if name == "Stata labels" {
				args = append(args, "--encoding", "latin1")
			}
			o := run(t, capped, args...)
			t.Logf("%.2f s", (o.UserTime() + o.SystemTime()).Seconds())
			if _, err := os.Stat(path); !o.refused(c.want) || len(o.message) > 500 || err == nil {
				t.Errorf("%v: %.500s", o.ProcessState, o.message)
			}
		})
	}
}

func TestTheEditsOfThoseFilesAreWhatIsRefused(t *testing.T) {
	for _, content := range []string{parquetClaiming(t, func(*format.FileMetaData, *format.PageHeader, []byte) {}), stataClaiming(t, "<N>", 3)} {
		if o := run(t, capped, "import", ":memory:", newFile(t, content), "--plain"); !o.Success() {
			t.Errorf("%v: %.500s", o.ProcessState, o.message)
		}
	}
}

func TestModelsPastALimitAreRefusedInLittleMemory(t *testing.T) {
	const start = `'{"format":1,"kind":"gpv","status":"ok","checksum":"0","fit":{"populations":['`
	for model, want := range map[string]string{
		`format('{%.*c', 64 << 20, ' ')`:                                     "at most 64 MB",
		start + ` || replace(hex(zeroblob(5e6)), '00', '{"":0},') || '0]}}'`: "more parts than a model can",
		start + ` || format('%.*c', 3e7, '[')`:                               "more parts than a model can",
	} {
		o := run(t, capped, "query", ":memory:", `SELECT model_mean(`+model+`)`)
		if !o.refused(want) {
			t.Errorf("%s: %v: %.500s", model, o.ProcessState, o.message)
		}
	}
}
