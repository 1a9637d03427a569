package tabular

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"
	logical "github.com/parquet-go/parquet-go/format"
)

// parquetErrors also turns the panics that a damaged file can cause into an error.
func parquetErrors(err *error) {
	if cause := recover(); cause != nil {
		*err = damaged("Parquet file", cause)
	}
}

// openParquet reads flat columns, and those of structs as outer.inner.
func openParquet(f *File, _ Options) (t *Table, err error) {
	defer parquetErrors(&err)
	if err := checkParquet(f); err != nil {
		return nil, err
	}
	file, err := parquet.OpenFile(f, f.size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, damaged("Parquet file", err)
	}
	t = &Table{Unit: "row", Point: true}
	var readers []func(parquet.Value) (string, bool)
	for _, path := range file.Schema().Columns() {
		leaf, _ := file.Schema().Lookup(path...)
		if leaf.MaxRepetitionLevel > 0 {
			return nil, fmt.Errorf("the column %q holds lists; export it with one row for each element, or leave it out", path[0])
		}
		t.Header.Cells = append(t.Header.Cells, tidy(strings.Join(path, ".")))
		readers = append(readers, parquetCell(leaf.Node.Type()))
	}
	// Arrow gives an empty group offsets that cannot be read.
	groups := slices.DeleteFunc(slices.Clone(file.RowGroups()), func(g parquet.RowGroup) bool { return g.NumRows() == 0 })
	source := parquetRows{groups: groups, buffer: make([]parquet.Row, 256)}
	row := blankRow(len(readers))
	t.Next = func() (_ Row, err error) {
		defer parquetErrors(&err)
		for clear(row.Cells); allBlank(row.Cells); {
			values, err := source.next()
			if errors.Is(err, io.EOF) && int64(row.Line) != file.NumRows() {
				err = damaged("Parquet file", "it has fewer rows than it states")
			}
			if err != nil {
				return Row{}, err
			}
			row.Line++
			size := 0
			for _, v := range values {
				if kind := v.Kind(); kind == parquet.ByteArray || kind == parquet.FixedLenByteArray {
					if size += len(v.ByteArray()); size > maxRecord {
						return Row{}, fmt.Errorf("row %d: %w", row.Line, errLongCell)
					}
				}
				if i := v.Column(); !v.IsNull() {
					row.Cells[i], row.Typed[i] = readers[i](v)
				}
			}
		}
		return row, nil
	}
	return t, nil
}

// parquetRows goes through the groups of rows.
type parquetRows struct {
	groups        []parquet.RowGroup
	open          parquet.Rows
	buffer, ready []parquet.Row
	drained       bool // open has no more
}

func (p *parquetRows) next() (parquet.Row, error) {
	for len(p.ready) == 0 {
		if p.drained { // not before now, since its rows point into its pages
			_ = p.open.Close()
			p.open, p.drained = nil, false
		}
		if p.open == nil {
			if len(p.groups) == 0 {
				return nil, io.EOF
			}
			p.open, p.groups = p.groups[0].Rows(), p.groups[1:]
		}
		n, err := p.open.ReadRows(p.buffer)
		if p.drained = errors.Is(err, io.EOF) || err == nil && n == 0; err != nil && !p.drained {
			return nil, damaged("Parquet file", err)
		}
		p.ready = p.buffer[:n]
	}
	row := p.ready[0]
	p.ready = p.ready[1:]
	return row, nil
}

// parquetCell returns the way to write a column's values, and to tell if they are numbers.
func parquetCell(t parquet.Type) func(parquet.Value) (text string, number bool) {
	var meaning any
	if l := t.LogicalType(); l != nil {
		meaning = l.Value
	}
	switch m := meaning.(type) {
	case *logical.DecimalType:
		return func(v parquet.Value) (string, bool) { return decimalText(v, int(m.Scale)), true }
	case *logical.DateType:
		return func(v parquet.Value) (string, bool) { return timeText(time.Unix(86400*whole(v), 0)), false }
	case *logical.TimestampType:
		return func(v parquet.Value) (string, bool) { return timeText(moment(v, m.Unit)), false }
	case *logical.TimeType:
		return func(v parquet.Value) (string, bool) { return moment(v, m.Unit).Format("15:04:05.999999999"), false }
	case *logical.IntType:
		if !m.IsSigned && m.BitWidth == 64 {
			return func(v parquet.Value) (string, bool) { return strconv.FormatUint(v.Uint64(), 10), true }
		} else if !m.IsSigned {
			return func(v parquet.Value) (string, bool) { return strconv.FormatUint(uint64(v.Uint32()), 10), true }
		}
	}
	return physicalText
}

func physicalText(v parquet.Value) (string, bool) {
	switch v.Kind() {
	case parquet.Boolean:
		if v.Boolean() {
			return "1", true
		}
		return "0", true
	case parquet.Int32, parquet.Int64:
		return strconv.FormatInt(whole(v), 10), true
	case parquet.Float:
		return floatText(float64(v.Float()), 32), true
	case parquet.Double:
		return floatText(v.Double(), 64), true
	case parquet.Int96: // Spark's timestamp: nanoseconds, then the Julian day
		const unixEpoch = 2440588
		b := v.ByteArray()
		return timeText(time.Unix(86400*(int64(binary.LittleEndian.Uint32(b[8:]))-unixEpoch), int64(binary.LittleEndian.Uint64(b)))), false
	}
	if b := v.ByteArray(); !utf8.Valid(b) || v.Kind() == parquet.FixedLenByteArray {
		return hexText(b), false
	}
	return tidy(string(v.ByteArray())), false
}

func whole(v parquet.Value) int64 {
	if v.Kind() == parquet.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

func moment(v parquet.Value, unit logical.TimeUnit) time.Time {
	tick := unit.Value.Duration()
	perSecond := int64(time.Second / tick)
	return time.Unix(whole(v)/perSecond, whole(v)%perSecond*int64(tick)).UTC()
}

// decimalText reads an integer, or bytes in two's complement, with scale digits after the point.
func decimalText(v parquet.Value, scale int) string {
	unscaled := new(big.Int)
	if kind := v.Kind(); kind == parquet.Int32 || kind == parquet.Int64 {
		unscaled.SetInt64(whole(v))
	} else if b := v.ByteArray(); len(b) > 1000 { // far beyond any REAL, and slow to write in decimal
		return hexText(b)
	} else if len(b) > 0 {
		if unscaled.SetBytes(b); b[0] >= 0x80 {
			unscaled.Sub(unscaled, new(big.Int).Lsh(big.NewInt(1), uint(8*len(b))))
		}
	}
	if scale == 0 {
		return unscaled.String()
	}
	return unscaled.String() + "e" + strconv.Itoa(-scale)
}
