package tabular

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// maxShared bounds the memory for what a file's rows share, such as a workbook's texts.
const maxShared = 1 << 30

var errMuchText = fmt.Errorf("the workbook holds more than %d GB of text; save the sheet as CSV", maxShared>>30)

// A workbook is what the sheets of an xlsx file share.
//
// excelize writes our workbooks but does not read them: its streaming reader hides
// whether a cell is a number, a text or a date, and its other one holds a whole sheet.
type workbook struct {
	parts    map[string]*zip.File // by lower-case name
	sheets   []sheet
	texts    []string
	styles   []cellStyle
	from1904 bool
}

type sheet struct {
	name, part string
	hidden     bool
}

// A cellStyle is what a number format says about the meaning of a number.
type cellStyle struct {
	date, clock bool
	digits      int // the width to which zeros pad a whole number, as in an id
}

func openWorkbook(f *File, opts Options) (*Table, error) {
	if f.book == nil {
		book, err := readWorkbook(f)
		if err != nil {
			return nil, err
		}
		f.book = book
	}
	chosen, others, err := f.book.choose(opts)
	if err != nil {
		return nil, err
	}
	merges, err := f.book.merges(chosen)
	if err != nil {
		return nil, err
	}
	f.read.Store(0)
	t, err := f.book.table(chosen, merges, opts)
	if err == nil && others != nil {
		t.notef("read the sheet %q, not %s (--sheet changes that)", chosen.name, listSheets(others, " or "))
	}
	return t, err
}

func listSheets(sheets []sheet, separator string) string {
	names := make([]string, len(sheets))
	for i, s := range sheets {
		names[i] = strconv.Quote(s.name)
	}
	return strings.Join(names, separator)
}

// choose returns the named sheet, or the only visible one with a table that fits, and those passed over.
func (b *workbook) choose(opts Options) (chosen sheet, others []sheet, err error) {
	if opts.Sheet != "" {
		i := slices.IndexFunc(b.sheets, func(s sheet) bool { return strings.EqualFold(s.name, tidy(opts.Sheet)) })
		if i < 0 {
			return chosen, nil, fmt.Errorf("--sheet: there is no sheet %q; the workbook has %s", opts.Sheet, listSheets(b.sheets, ", "))
		}
		return b.sheets[i], nil, nil
	}
	if len(b.sheets) == 1 {
		return b.sheets[0], nil, nil
	}
	var tables, fitting []sheet
	for _, s := range b.sheets {
		t, err := b.table(s, nil, opts)
		if s.hidden || err != nil || len(filled(t.Header)) < 2 {
			continue
		}
		if _, err := t.Next(); errors.Is(err, io.EOF) {
			continue
		}
		if tables = append(tables, s); opts.Fits != nil && opts.Fits(t.Header.Cells) {
			fitting = append(fitting, s)
		}
	}
	for _, candidates := range [][]sheet{fitting, tables, b.sheets} {
		if len(candidates) > 1 {
			return chosen, nil, fmt.Errorf("the table could be on the sheet %s; choose one with --sheet", listSheets(candidates, " or "))
		} else if len(candidates) == 1 {
			chosen = candidates[0]
			break
		}
	}
	return chosen, slices.DeleteFunc(slices.Clone(b.sheets), func(s sheet) bool { return s == chosen }), nil
}

func readWorkbook(f *File) (*workbook, error) {
	archive, err := zip.NewReader(f, f.size)
	if err != nil {
		return nil, damaged("workbook", err)
	}
	b := &workbook{parts: map[string]*zip.File{}}
	var unpacked uint64
	for _, part := range archive.File {
		b.parts[strings.ToLower(part.Name)] = part
		if unpacked += min(part.UncompressedSize64, maxUnpacked+1); unpacked > maxUnpacked { // archive/zip holds parts to these sizes
			return nil, fmt.Errorf("the workbook unpacks to more than %d GB; save the sheet as CSV", maxUnpacked>>30)
		}
	}
	if b.parts["xl/workbook.xml"] == nil {
		return nil, errors.New("this is a zip archive, or a workbook in a format other than xlsx; extract it, or save it as .xlsx or CSV")
	}
	var book struct {
		Properties struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []struct {
			Name  string `xml:"name,attr"`
			State string `xml:"state,attr"`
			ID    string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	var links struct {
		All []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	if err := errors.Join(b.decode("xl/workbook.xml", &book), b.decode("xl/_rels/workbook.xml.rels", &links)); err != nil {
		return nil, err
	}
	b.from1904 = book.Properties.From1904
	worksheets, shared := map[string]string{}, map[string]string{}
	for _, link := range links.All {
		part := path.Join("xl", link.Target)
		if strings.HasPrefix(link.Target, "/") {
			part = link.Target[1:]
		}
		switch kind := path.Base(link.Type); kind {
		case "worksheet":
			worksheets[link.ID] = part
		case "sharedStrings", "styles":
			if cmp.Or(shared[kind], part) != part {
				return nil, damaged("workbook", "it has two parts for "+kind)
			}
			shared[kind] = part
		}
	}
	if err = b.readTexts(shared["sharedStrings"]); err == nil && shared["styles"] != "" {
		err = b.readStyles(shared["styles"])
	}
	taken := map[string]bool{}
	for _, s := range book.Sheets {
		if part := strings.ToLower(worksheets[s.ID]); taken[part] {
			return nil, damaged("workbook", "two sheets have the same cells")
		} else if part != "" {
			taken[part] = true
			b.sheets = append(b.sheets, sheet{tidy(s.Name), part, s.State != "" && s.State != "visible"})
		}
	}
	if err == nil && b.sheets == nil {
		err = errors.New("the workbook has no sheet of cells")
	}
	return b, err
}

func (b *workbook) open(name string) (io.Reader, error) {
	part := b.parts[strings.ToLower(name)]
	if part == nil {
		return nil, damaged("workbook", "it lacks "+name)
	}
	in, err := part.Open() // closing it would release nothing that the collector does not
	if err != nil {
		return nil, damaged("workbook", err)
	}
	return in, nil
}

// decode reads one of the small parts.
func (b *workbook) decode(name string, into any) error {
	x, err := b.tokens(name)
	if err != nil {
		return err
	}
	part := &smallPart{xmlTokens: x}
	if err := xml.NewTokenDecoder(part).Decode(into); err != nil {
		return cmp.Or(part.err, damaged("workbook", err))
	}
	return nil
}

func (b *workbook) readTexts(part string) error {
	switch stored := b.parts[strings.ToLower(part)]; {
	case part == "" || stored == nil: // some writers list it without having it
		return nil
	case stored.UncompressedSize64 > maxShared:
		return errMuchText
	}
	x, err := b.tokens(part)
	for size := 0; err == nil; {
		var text string
		if _, err = x.find("si", "sst"); err == nil {
			text, _, err = x.text("si", true)
			b.texts = append(b.texts, text)
		}
		if size += 16 + len(text); size > maxShared {
			return errMuchText
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func (b *workbook) readStyles(part string) error {
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Custom []format `xml:"numFmts>numFmt"`
		Cells  []format `xml:"cellXfs>xf"`
	}
	if err := b.decode(part, &styles); err != nil {
		return err
	}
	custom := map[int]cellStyle{}
	for _, f := range styles.Custom {
		custom[f.ID] = styleOf(f.Code)
	}
	for _, f := range styles.Cells {
		style, ok := custom[f.ID]
		if id := f.ID; !ok { // the built-in formats, with those of East Asia
			style.clock = 18 <= id && id <= 21 || id == 32 || id == 33 || id == 45 || id == 47
			style.date = !style.clock && (14 <= id && id <= 22 || 27 <= id && id <= 36 || 50 <= id && id <= 58)
		}
		b.styles = append(b.styles, style)
	}
	return nil
}

// decoration matches the parts of a number format that show no part of the number.
var decoration = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].|;.*|general|e[+-]`)

func styleOf(code string) cellStyle {
	code = strings.ToLower(code)
	if strings.Contains(code, "[h") || strings.Contains(code, "[mm]") { // elapsed time stays a number of days
		return cellStyle{}
	}
	switch bare := decoration.ReplaceAllString(code, ""); {
	case strings.Trim(code, "0") == "":
		return cellStyle{digits: len(code)}
	case strings.ContainsAny(bare, "0#") && !strings.Contains(bare, "s.0"):
	case strings.ContainsAny(bare, "yd") || strings.Contains(bare, "mmm"):
		return cellStyle{date: true}
	case strings.ContainsAny(bare, "hs"):
		return cellStyle{clock: true}
	}
	return cellStyle{}
}
