package importer

import (
	"encoding/binary"
	"hash/maphash"

	"github.com/auctiondb/auctiondb/internal/scratch"
)

const (
	shelves    = 512
	traceSize  = 24
	shelfBlock = 170 * traceSize
)

// repeats finds duplicate rows, and bidders who bid twice in an auction, in
// little memory. It sorts a trace of each row onto one of many shelves in a
// temporary file, so that repeats meet on a shelf, and then reads one at a time.
type repeats struct {
	seed    maphash.Seed
	pending [shelves][]byte
	blocks  [shelves][]int64 // offsets in file
	file    *scratch.Temp
	size    int64

	rows, bidders sightings // set by count
}

// add traces a row of the source with this number. If byBidder, it is a bid whose bidder is known.
func (r *repeats) add(e *entry, number int, byBidder bool) error {
	const prime = 1099511628211
	row := uint64(e.kind)
	for _, text := range e.Cells {
		row = row*prime + maphash.String(r.seed, text)
	}
	key := row
	if byBidder {
		key = maphash.String(r.seed, wholeText(e.auction))*prime + maphash.String(r.seed, wholeText(e.bidder))
	}
	shelf := &r.pending[key%shelves]
	for _, word := range [...]uint64{key, row, uint64(number)<<40 | uint64(e.Line)} {
		*shelf = binary.LittleEndian.AppendUint64(*shelf, word)
	}
	if len(*shelf) < shelfBlock {
		return nil
	}
	if r.file == nil {
		var err error
		if r.file, err = scratch.File(); err != nil {
			return err
		}
	}
	_, err := r.file.Write(*shelf)
	r.blocks[key%shelves] = append(r.blocks[key%shelves], r.size)
	r.size, *shelf = r.size+shelfBlock, (*shelf)[:0]
	return err
}

// count sets rows and bidders. A duplicate row is not also a second bid.
func (r *repeats) count(sources []*source) error {
	keys, rows := map[uint64]struct{}{}, map[uint64]struct{}{}
	earliest := map[*sightings]uint64{}
	scan := func(traces []byte) {
		for ; len(traces) > 0; traces = traces[traceSize:] {
			key, row, place := binary.LittleEndian.Uint64(traces), binary.LittleEndian.Uint64(traces[8:]), binary.LittleEndian.Uint64(traces[16:])
			knownKeys, knownRows := len(keys), len(rows)
			keys[key], rows[row] = struct{}{}, struct{}{}
			seen := &r.rows
			if len(keys) > knownKeys {
				continue
			} else if len(rows) > knownRows {
				seen = &r.bidders
			}
			if seen.count++; seen.count == 1 || place < earliest[seen] {
				earliest[seen], seen.first = place, cell{src: sources[place>>40], line: int(place & (1<<40 - 1))}
			}
		}
	}
	block := make([]byte, shelfBlock)
	for i, offsets := range r.blocks {
		clear(keys)
		clear(rows)
		for _, offset := range offsets {
			if _, err := r.file.ReadAt(block, offset); err != nil {
				return err
			}
			scan(block)
		}
		scan(r.pending[i])
	}
	return nil
}

func (r *repeats) close() {
	if r.file != nil {
		_ = r.file.Close()
	}
}
