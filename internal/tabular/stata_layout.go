package tabular

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"strconv"
)

// A stataParser reads the parts of a .dta file around its rows. After an error it gives zeros.
type stataParser struct {
	*stataFile
	in  *bufio.Reader
	at  int64
	err error

	held int // bytes of memory for labels and the places of long texts
}

func readStataLayout(f *File, opts Options) (*stataFile, error) {
	p := &stataParser{stataFile: &stataFile{file: f, order: binary.LittleEndian, labels: map[string]map[int64]string{}, texts: map[uint64][2]int64{}}}
	if opts.Encoding != "" {
		enc, err := lookupEncoding(opts.Encoding)
		if err != nil {
			return nil, err
		}
		p.decoder = enc.NewDecoder()
	}
	p.seek(0)
	if p.accept("<stata_dta><header><release>") {
		p.tagged()
	} else {
		p.untagged()
	}
	return p.stataFile, p.err
}

// untagged reads formats 114 and 115.
func (p *stataParser) untagged() {
	head := p.take(4)
	if p.release = int(head[0]); p.release < 114 {
		p.unsupported()
	}
	if head[1] == 1 {
		p.order = binary.BigEndian
	}
	p.sizes(p.number(2), p.number(4))
	p.take(81 + 18) // the label and the time
	p.each(func(v *stataVariable) {
		code := int(p.number(1))
		v.kind = cmp.Or(map[int]int{251: stataByte, 252: stataInt, 253: stataLong, 254: stataFloat, 255: stataDouble}[code], code)
	})
	p.each(func(v *stataVariable) { v.name = p.field(33) })
	p.take(2 * (len(p.variables) + 1)) // the sort order
	p.each(func(v *stataVariable) { v.format = p.field(49) })
	p.each(func(v *stataVariable) { v.labels = p.field(33) })
	p.take(81 * len(p.variables)) // the variables' descriptions
	for p.number(1) != 0 {        // extensions
		size := int64(p.number(4))
		p.skip(size)
	}
	p.take(4)
	p.passRows()
	for p.err == nil && p.at < p.file.size {
		p.valueLabels(33)
	}
}

// tagged reads formats 117 to 119, which widened some fields for Unicode and for larger data.
func (p *stataParser) tagged() {
	p.release, _ = strconv.Atoi(string(p.take(3)))
	size, known := map[int]struct{ variables, rows, label, name, format int }{
		117: {2, 4, 1, 33, 49}, 118: {2, 8, 2, 129, 57}, 119: {4, 8, 2, 129, 57},
	}[p.release]
	if !known {
		p.unsupported()
		return
	}
	p.expect("</release><byteorder>")
	if string(p.take(3)) == "MSF" {
		p.order = binary.BigEndian
	}
	p.expect("</byteorder><K>")
	variables := p.number(size.variables)
	p.expect("</K><N>")
	p.sizes(variables, p.number(size.rows))
	p.expect("</N><label>")
	p.take(int(p.number(size.label)))
	p.expect("</label><timestamp>")
	p.take(int(p.number(1)))
	p.expect("</timestamp></header><map>")
	p.take(14 * 8) // not every writer gets these offsets right, so the parts are read in order
	p.expect("</map><variable_types>")
	p.each(func(v *stataVariable) { v.kind = int(p.number(2)) })
	p.expect("</variable_types><varnames>")
	p.each(func(v *stataVariable) { v.name = p.field(size.name) })
	p.expect("</varnames><sortlist>")
	p.take(size.variables * (len(p.variables) + 1))
	p.expect("</sortlist><formats>")
	p.each(func(v *stataVariable) { v.format = p.field(size.format) })
	p.expect("</formats><value_label_names>")
	p.each(func(v *stataVariable) { v.labels = p.field(size.name) })
	p.expect("</value_label_names><variable_labels>")
	p.take(len(p.variables) * map[int]int{33: 81, 129: 321}[size.name])
	p.expect("</variable_labels><characteristics>")
	for p.accept("<ch>") {
		p.skip(int64(p.number(4)))
		p.expect("</ch>")
	}
	p.expect("</characteristics><data>")
	p.passRows()
	p.expect("</data><strls>")
	for p.accept("GSO") {
		key := longTextKey(p.number(4), p.number(size.rows))
		p.take(1) // text or binary
		length := int64(p.number(4))
		if length > maxRecord {
			p.fail(fmt.Errorf("a text is longer than %d MB; drop that variable", maxRecord>>20))
		}
		p.hold(0)
		p.texts[key] = [2]int64{p.at, length}
		p.skip(length)
	}
	p.expect("</strls><value_labels>")
	for p.accept("<lbl>") {
		p.valueLabels(size.name)
		p.expect("</lbl>")
	}
	p.expect("</value_labels>")
}

func (p *stataParser) unsupported() {
	p.fail(fmt.Errorf("this is Stata format %d, and 114 to 119 are read; in Stata, run: saveold FILE, version(14)", p.release))
}

func (p *stataParser) sizes(variables, rows uint64) {
	switch {
	case variables > maxColumns:
		p.fail(errTooWide)
	case variables == 0 || rows > uint64(p.file.size):
		p.corrupt("its counts of variables and rows are impossible")
	default:
		p.variables, p.rows = make([]stataVariable, variables), int64(rows)
	}
}

func (p *stataParser) each(read func(*stataVariable)) {
	for i := range p.variables {
		read(&p.variables[i])
	}
}

func (p *stataParser) passRows() {
	p.each(func(v *stataVariable) {
		if v.width = cmp.Or(stataWidths[v.kind], v.kind); v.width == 0 || v.width > 2045 {
			p.corrupt("a variable has an unknown type")
		}
		p.rowSize += int64(v.width)
	})
	p.data = p.at
	p.skip(p.rows * p.rowSize)
}

// valueLabels reads one named set: offsets into a block of text, and the codes that they label.
func (p *stataParser) valueLabels(nameSize int) {
	p.take(4)
	name := p.field(nameSize)
	p.take(3)
	count, length := int(p.number(4)), int(p.number(4))
	offsets, codes, texts := p.take(4*count), p.take(4*count), p.take(length)
	labels, byStart, unread := map[int64]string{}, map[int]string{}, length
	for i := 0; i < count && p.err == nil; i++ {
		start := int(p.order.Uint32(offsets[4*i:]))
		if start >= length {
			p.corrupt("a value label lies outside its table")
			break
		}
		label, known := byStart[start]
		if !known {
			text, _, _ := bytes.Cut(texts[start:], []byte{0})
			if unread -= len(text); unread < 0 {
				p.corrupt("its value labels overlap")
			}
			var err error
			label, err = p.text(text)
			p.fail(err)
			byStart[start] = label
			p.hold(len(label))
		}
		p.hold(0)
		labels[int64(int32(p.order.Uint32(codes[4*i:])))] = label
	}
	p.hold(len(name))
	p.labels[name] = labels
}

// hold counts an entry of a map, and its text.
func (p *stataParser) hold(text int) {
	if p.held += 48 + text; p.held > maxShared {
		p.fail(fmt.Errorf("the value labels and long texts take more than %d GB to list; export the file as CSV", maxShared>>30))
	}
}

func (p *stataParser) fail(err error) { p.err = cmp.Or(p.err, err) }

func (p *stataParser) corrupt(why string) { p.fail(damaged("Stata file", why)) }

func (p *stataParser) seek(at int64) {
	p.at, p.in = at, bufio.NewReader(io.NewSectionReader(p.file, at, p.file.size-at))
}

func (p *stataParser) skip(size int64) {
	switch {
	case p.err != nil:
	case size > p.file.size-p.at:
		p.corrupt("it ends too soon")
	case size > int64(p.in.Buffered()):
		p.seek(p.at + size)
	default:
		_, _ = p.in.Discard(int(size))
		p.at += size
	}
}

// take returns the next bytes, or after an error up to eight zeros.
func (p *stataParser) take(size int) []byte {
	if int64(size) > min(p.file.size-p.at, maxRecord) {
		p.corrupt("it ends too soon")
	}
	if p.err != nil {
		return make([]byte, min(size, 8))
	}
	b := make([]byte, size)
	if _, err := io.ReadFull(p.in, b); err != nil {
		p.corrupt(err.Error())
	}
	p.at += int64(size)
	return b
}

func (p *stataParser) number(size int) uint64 { return p.unsigned(p.take(size)) }

func (p *stataParser) field(size int) string {
	text, err := p.text(p.take(size))
	p.fail(err)
	return text
}

func (p *stataParser) accept(tag string) bool {
	next, _ := p.in.Peek(len(tag))
	if p.err != nil || string(next) != tag {
		return false
	}
	p.skip(int64(len(tag)))
	return true
}

func (p *stataParser) expect(tag string) {
	if !p.accept(tag) {
		p.corrupt("there is no " + tag + " where it belongs")
	}
}
