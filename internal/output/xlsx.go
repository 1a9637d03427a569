package output

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"
)

// Excel shows 15 digits, and puts zeros for the rest of a longer whole number.
const firstLongInteger = 1_000_000_000_000_000

// A workbook gathers results, one on each sheet.
type workbook struct {
	file     *excelize.File
	sheets   int
	standIns *standIns
}

func newWorkbook() *workbook {
	b := &workbook{file: excelize.NewFile(), standIns: newStandIns()}
	b.file.SetZipWriter(b.standIns.zipWriter)
	return b
}

func (b *workbook) addSheet(rows Rows) error {
	if len(rows.Columns) > excelize.MaxColumns {
		return fmt.Errorf("the result has %d columns, and a sheet holds 16,384; select fewer, or write CSV", len(rows.Columns))
	}
	sheet, err := b.startSheet(rows.Columns)
	if err != nil {
		return err
	}
	cells, count := make([]any, len(rows.Columns)), 0
	err = rows.Each(func(row []any) error {
		if count++; count >= excelize.TotalRows {
			return errors.New("the result has more rows than a sheet holds, 1,048,576 with the header; select fewer, or write CSV")
		}
		for i, value := range row {
			if cells[i], err = b.cell(value); err != nil {
				return fmt.Errorf("row %d, column %.60q: %w", count, rows.Columns[i], err)
			}
		}
		return sheet.SetRow("A"+strconv.Itoa(count+1), cells)
	})
	if err != nil {
		return err
	}
	return sheet.Flush()
}

// startSheet adds a sheet with a bold header that stays in view.
func (b *workbook) startSheet(columns []string) (*excelize.StreamWriter, error) {
	b.sheets++
	name := "Result " + strconv.Itoa(b.sheets)
	var err error
	if b.sheets == 1 {
		err = b.file.SetSheetName(b.file.GetSheetName(0), name)
	} else {
		_, err = b.file.NewSheet(name)
	}
	if err != nil {
		return nil, err
	}
	bold, err := b.file.NewStyle(&excelize.Style{Font: &excelize.Font{Bold: true, Family: "Calibri", Size: 11}})
	if err != nil {
		return nil, err
	}
	sheet, err := b.file.NewStreamWriter(name)
	if err != nil {
		return nil, err
	}
	header := make([]any, len(columns))
	for i, title := range columns {
		value, err := b.text(title)
		if err != nil {
			return nil, fmt.Errorf("the name of column %d: %w", i+1, err)
		}
		header[i] = excelize.Cell{StyleID: bold, Value: value}
		width := min(max(utf8.RuneCountInString(title)+2, 13), 50)
		if err := sheet.SetColWidth(i+1, i+1, float64(width)); err != nil {
			return nil, err
		}
	}
	if err := sheet.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}); err != nil {
		return nil, err
	}
	return sheet, sheet.SetRow("A1", header)
}

// cell returns what to give excelize for a value.
func (b *workbook) cell(value any) (any, error) {
	switch v := value.(type) {
	case nil:
		return nil, nil
	case int64:
		if -firstLongInteger < v && v < firstLongInteger {
			return v, nil
		}
	case float64:
		if !math.IsInf(v, 0) {
			return b.standIns.number(v), nil
		}
	}
	return b.text(exact(value))
}

func (b *workbook) text(s string) (string, error) {
	if !utf8.ValidString(s) {
		return "", errors.New("the text is not UTF-8, so a workbook cannot hold it; select it with hex(), or write CSV")
	}
	length := 0
	for _, r := range s {
		length += utf16.RuneLen(r) // as Excel counts
	}
	if length > excelize.TotalCellChars {
		return "", fmt.Errorf("the text has %d characters, and a cell holds 32,767; shorten it with substr(), or write CSV", length)
	}
	return b.standIns.text(s), nil
}
