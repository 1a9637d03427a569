package importer

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/xuri/excelize/v2"
)

type scaledBid struct {
	Auction, Bidder int32
	Bid             float64
}

// scaledBids are in 2,000 auctions, however many they are.
func scaledBids(rows int) []scaledBid {
	all := make([]scaledBid, rows)
	for i := range all {
		all[i] = scaledBid{int32(i % 2000), int32(i / 2000), float64(1+i*7919%100_003) / 4}
	}
	return all
}

func asLines(start, format, separator, end string) func(io.Writer, []scaledBid) error {
	return func(w io.Writer, bids []scaledBid) error {
		lines := make([]string, len(bids))
		for i, b := range bids {
			lines[i] = fmt.Sprintf(format, b.Auction, b.Bidder, b.Bid)
		}
		_, err := io.WriteString(w, start+strings.Join(lines, separator)+end)
		return err
	}
}

func asWorkbook(w io.Writer, bids []scaledBid) error {
	book := excelize.NewFile()
	defer func() { _ = book.Close() }()
	sheet, err := book.NewStreamWriter("Sheet1")
	if err != nil {
		return err
	}
	_ = sheet.SetRow("A1", []any{"auction", "bidder", "bid"})
	for i, b := range bids {
		_ = sheet.SetRow(fmt.Sprint("A", i+2), []any{b.Auction, b.Bidder, b.Bid})
	}
	_ = sheet.Flush() // the count of imported rows shows any failure
	return book.Write(w)
}

// asStata writes format 114.
func asStata(w io.Writer, bids []scaledBid) error {
	head := binary.LittleEndian.AppendUint32([]byte{114, 2, 1, 0, 3, 0}, uint32(len(bids)))
	head = append(append(head, make([]byte, 81+18)...), 253, 253, 255)
	for _, name := range []string{"auction", "bidder", "bid"} {
		head = append(append(head, name...), make([]byte, 33-len(name))...)
	}
	if _, err := w.Write(append(head, make([]byte, 8+3*(49+33+81)+5)...)); err != nil {
		return err
	}
	return binary.Write(w, binary.LittleEndian, bids)
}

// BenchmarkTenTimesTheRows reports, for each format, the time and the peak of the live heap
// for 400,000 rows over those for 40,000.
func BenchmarkTenTimesTheRows(b *testing.B) {
	const object = `{"auction": %d, "bidder": %d, "bid": %g}`
	csv := asLines("auction,bidder,bid\n", "%d,%d,%g", "\n", "")
	for _, format := range []struct {
		name  string
		write func(io.Writer, []scaledBid) error
	}{
		{"csv", csv},
		{"gzip", func(w io.Writer, bids []scaledBid) error {
			packed := gzip.NewWriter(w)
			_ = csv(packed, bids)
			return packed.Close()
		}},
		{"jsonl", asLines("", object, "\n", "")},
		{"json", asLines(`{"rows": [`, object, ",", "]}")},
		{"xlsx", asWorkbook},
		{"stata", asStata},
		{"parquet", func(w io.Writer, bids []scaledBid) error {
			return parquet.Write(w, bids, parquet.Compression(&parquet.Snappy))
		}},
	} {
		b.Run(format.name, func(b *testing.B) {
			measure := func(rows int) (seconds, heap float64) {
				var file bytes.Buffer
				if err := format.write(&file, scaledBids(rows)); err != nil {
					b.Fatal(err)
				}
				paths, last := newFixture(b).files(file.String()), math.MinInt32
				load := func(progress func(done, total int)) {
					result, err := Import(b.Context(), newFixture(b).conn, paths, Options{Table: "bids", Progress: progress})
					if err != nil || result.Rows != rows {
						b.Fatalf("%d rows, %v", result.Rows, err)
					}
				}
				start := time.Now()
				load(nil)
				seconds = time.Since(start).Seconds()
				load(func(done, total int) {
					if done-last >= total/10 {
						var m runtime.MemStats
						runtime.GC()
						runtime.GC() // the second empties the pools
						runtime.ReadMemStats(&m)
						heap, last = max(heap, float64(m.HeapAlloc)), done
					}
				})
				return seconds, heap
			}
			for b.Loop() {
				short, small := measure(40_000)
				long, large := measure(400_000)
				b.ReportMetric(long/short, "x-time")
				b.ReportMetric(large/small, "x-memory")
				b.ReportMetric(large/(1<<20), "MB")
			}
		})
	}
}
