package output

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"encoding/json"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/auctiondb/auctiondb/internal/tabular"
)

func writeCSV(out io.Writer, rows Rows) error {
	w := csv.NewWriter(out)
	record := make([]string, len(rows.Columns))
	for i, name := range rows.Columns {
		record[i] = defuse(name)
	}
	if err := w.Write(record); err != nil {
		return err
	}
	err := rows.Each(func(row []any) error {
		for i, cell := range row {
			if text, ok := cell.(string); ok {
				record[i] = defuse(text)
			} else {
				record[i] = exact(cell)
			}
		}
		if len(record) == 1 && record[0] == "" {
			// encoding/csv would write an empty line, which readers skip.
			w.Flush()
			_, err := io.WriteString(out, "\"\"\n")
			return err
		}
		return w.Write(record)
	})
	w.Flush()
	if err != nil {
		return err
	}
	return w.Error()
}

// defuse puts an apostrophe before text that a spreadsheet would run as a formula.
func defuse(text string) string {
	start := strings.TrimLeft(text, " \t\r\n")
	if start == "" || !strings.ContainsRune("=+-@", rune(start[0])) || tabular.ParseNumber(start, 0).Kind != tabular.NotNumber {
		return text
	}
	return "'" + text
}

func writeJSON(out io.Writer, rows Rows) error {
	var line bytes.Buffer
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	writeString := func(text string) {
		_ = encoder.Encode(text)      // a string into a buffer cannot fail
		line.Truncate(line.Len() - 1) // Encode ends with a newline
	}
	keys := distinct(rows.Columns)
	w := bufio.NewWriter(out)
	before, end := "[\n  {", "[]\n"
	err := rows.Each(func(row []any) error {
		line.Reset()
		line.WriteString(before)
		before, end = ",\n  {", "\n]\n"
		for i, cell := range row {
			if i > 0 {
				line.WriteString(", ")
			}
			writeString(keys[i])
			line.WriteString(": ")
			switch cell.(type) {
			case nil:
				line.WriteString("null")
			case int64, float64:
				line.WriteString(exact(cell))
			default:
				writeString(exact(cell))
			}
		}
		line.WriteByte('}')
		_, err := w.Write(line.Bytes())
		return err
	})
	if err != nil {
		return err
	}
	if _, err := w.WriteString(end); err != nil {
		return err
	}
	return w.Flush()
}

// distinct numbers repeated names, since a JSON reader would keep only one of them.
func distinct(names []string) []string {
	keys := slices.Clone(names)
	for i, name := range names {
		for k := 2; slices.Contains(keys[:i], keys[i]) || keys[i] != name && slices.Contains(names, keys[i]); k++ {
			keys[i] = name + "_" + strconv.Itoa(k)
		}
	}
	return keys
}
