package tabular

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	logical "github.com/parquet-go/parquet-go/format"
)

// parquet-go allocates whatever a footer or a page's header claims, and running out of
// memory cannot be recovered from. So the claims are first held against the file.

const (
	maxPageBytes  = 1 << 30
	maxPageValues = 64 << 20
)

var errLargePage = fmt.Errorf("a page of the Parquet file claims more than %d GB or %d values, or more than its bytes can hold; "+
	"write the file again, with smaller row groups", maxPageBytes>>30, maxPageValues)

func badParquet(why any) error { return damaged("Parquet file", why) }

func checkParquet(f *File) error {
	var tail [8]byte
	if _, err := f.data.ReadAt(tail[:], max(f.size-8, 0)); err != nil || string(tail[4:]) != "PAR1" {
		return badParquet("its end is missing")
	}
	size := int64(binary.LittleEndian.Uint32(tail[:]))
	switch {
	case size > f.size-8:
		return badParquet("its footer is longer than the file")
	case size > maxRecord:
		return fmt.Errorf("the Parquet file's footer is longer than %d MB; write the file again, with larger row groups", maxRecord>>20)
	}
	var footer logical.FileMetaData
	if _, err := readThrift(f, f.size-8-size, size, &footer); err != nil {
		return badParquet(err)
	}
	columns := 0
	for i, element := range footer.Schema {
		if i > 0 && element.NumChildren.V <= 0 { // the first is the root
			columns++
		}
	}
	if columns > maxColumns || len(footer.Schema) > 2*maxColumns {
		return errTooWide
	}
	unseen := footer.NumRows
	for _, group := range footer.RowGroups {
		if group.NumRows == 0 && len(group.Columns) == columns {
			continue // it is not read
		}
		if unseen -= group.NumRows; group.NumRows < 0 || unseen < 0 || len(group.Columns) != columns {
			return badParquet("its row groups do not match its counts of rows and columns")
		}
		for i := range group.Columns {
			if err := checkPages(f, &group.Columns[i].MetaData, group.NumRows); err != nil {
				return err
			}
		}
	}
	if unseen != 0 {
		return badParquet("it has fewer rows than it states")
	}
	return nil
}

// checkPages goes through the headers of one column in one group of rows.
func checkPages(f *File, column *logical.ColumnMetaData, rows int64) error {
	at := column.DataPageOffset
	if column.DictionaryPageOffset != 0 {
		at = column.DictionaryPageOffset
	}
	if at < 0 || column.TotalCompressedSize < 0 || column.TotalCompressedSize > f.size-at {
		return badParquet("a column lies outside it")
	}
	var values int64
	for end := at + column.TotalCompressedSize; at < end; {
		header, used, err := readPageHeader(f, at, end)
		if err != nil {
			return badParquet(err)
		}
		packed, unpacked := int64(header.CompressedPageSize), int64(header.UncompressedPageSize)
		if at += used; packed < 0 || packed > end-at {
			return badParquet("a page lies outside its column")
		}
		count := int64(max(header.DataPageHeader.V.NumValues, header.DataPageHeaderV2.V.NumValues))
		// Deflate packs at most 1,032 to 1, and a dictionary has at least a bit for each entry.
		if unpacked > min(max(maxRecord, 1100*packed), maxPageBytes) || count > maxPageValues ||
			int64(header.DictionaryPageHeader.V.NumValues) > min(8*max(packed, unpacked), maxPageValues) {
			return errLargePage
		}
		if column.Codec == logical.Snappy && !snappyFits(f, at, header) {
			return badParquet("a page is larger than it states")
		}
		at, values = at+packed, values+count
	}
	if values < rows { // a column of lists has more, and is refused later
		return badParquet("it has fewer rows than it states")
	}
	return nil
}

// snappyFits checks the size with which the packed part of a page starts.
func snappyFits(f *File, at int64, header *logical.PageHeader) bool {
	v2 := header.DataPageHeaderV2.V
	levels := int64(v2.DefinitionLevelsByteLength) + int64(v2.RepetitionLevelsByteLength)
	if v2.IsCompressed.Valid && !v2.IsCompressed.V || levels == int64(header.CompressedPageSize) {
		return true
	}
	var start [binary.MaxVarintLen32]byte
	_, _ = f.data.ReadAt(start[:], at+levels) // the page itself is read later
	size, _ := binary.Uvarint(start[:])
	return int64(size) <= int64(header.UncompressedPageSize)
}

// readPageHeader widens its window until the header fits, as that may quote long cells.
func readPageHeader(f *File, at, end int64) (*logical.PageHeader, int64, error) {
	for window := int64(256); ; window *= 8 {
		header := new(logical.PageHeader)
		used, err := readThrift(f, at, min(window, end-at), header)
		if window >= min(end-at, maxRecord) || !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
			return header, used, err
		}
	}
}

// readThrift decodes a struct that lies within size bytes, and returns its length.
func readThrift(f *File, at, size int64, into any) (int64, error) {
	if err := f.ctx.Err(); err != nil {
		return 0, err
	}
	data := make([]byte, size)
	if _, err := f.data.ReadAt(data, at); err != nil {
		return 0, err
	}
	protocol := new(thrift.CompactProtocol)
	walk := thriftWalk{Reader: protocol.NewReaderFromBytes(data)}
	if err := walk.value(thrift.STRUCT, 0); err != nil {
		return 0, err
	}
	return int64(walk.BytesRead()), thrift.NewDecoder(protocol.NewReaderFromBytes(data)).Decode(into)
}

// A thriftWalk finds that each list has the entries that it claims, and keeps none.
type thriftWalk struct {
	thrift.Reader
	structs int
}

func (w *thriftWalk) value(kind thrift.Type, depth int) (err error) {
	if depth > 20 || w.structs > 4_000_000 {
		return errors.New("its description has too many parts")
	}
	switch kind {
	case thrift.TRUE, thrift.FALSE, thrift.I8:
		_, err = w.ReadInt8()
	case thrift.I16, thrift.I32, thrift.I64:
		_, err = w.ReadInt64()
	case thrift.DOUBLE:
		_, err = w.ReadFloat64()
	case thrift.BINARY:
		_, err = w.ReadBytes()
	case thrift.LIST:
		var list thrift.List
		for list, err = w.ReadList(); err == nil && list.Size > 0; list.Size-- {
			err = w.value(list.Type, depth+1)
		}
	case thrift.STRUCT:
		for w.structs++; err == nil; {
			var field thrift.Field
			if field, err = w.ReadField(); err != nil || field.Type == thrift.STOP {
				break
			}
			if field.Type != thrift.TRUE && field.Type != thrift.FALSE { // whose type is their value
				err = w.value(field.Type, depth+1)
			}
		}
	default:
		err = errors.New("its description has a part of an unknown type")
	}
	return err
}
