package warehouse

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/auctiondb/auctiondb/internal/sqltext"
	"github.com/auctiondb/auctiondb/internal/store"
)

const (
	// staging holds the summary until it is whole, so that the database is not locked while the server works.
	staging = "temp.auctiondb_pulled"
	// maxPasses bounds how often buckets that prove too coarse are counted again.
	maxPasses = 3
	// sourceEnd follows the server's name in the catalog.
	sourceEnd = "; %d blocks, %d bits"
)

// summarise counts the bids on the server, and adds the counts to the table.
func (p *pull) summarise(ctx context.Context) error {
	s, err := p.newSummary()
	if err != nil {
		return err
	}
	earlier, err := p.earlierBits(ctx, s)
	if err == nil {
		err = p.plan(ctx, s, earlier)
	}
	if err != nil {
		return err
	}
	defer func() { _, _ = p.local.ExecContext(context.WithoutCancel(ctx), "DROP TABLE IF EXISTS "+staging) }()
	var t *tally
	for pass := 1; ; pass++ {
		if t, err = p.count(ctx, s); err != nil {
			return err
		}
		finer := s.bitsFor(t.density)
		if p.Bits != 0 || pass == maxPasses || finer <= s.bits {
			break
		}
		p.notef("counted again, since bids lie too close together for --bits %d; --bits %d would start there", s.bits, finer)
		s.bits = finer
	}
	if p.Read = t.bids; t.largest >= 0.02 {
		p.notef("one bucket joins different prices that hold %.0f%% of a count's bids, and a fit will take them for ties; --bits %d splits it further",
			100*t.largest, min(s.bits+6, maxBits))
	}
	return p.write(ctx, s.columns(), func() (store.Source, error) {
		p.Stored = t.rows
		name := sqltext.SummarySource + p.server.String() + fmt.Sprintf(sourceEnd, s.blocks, s.bits)
		return store.Source{Name: name, SHA256: t.seen.String(), Rows: t.bids}, p.merge(ctx, s)
	})
}

// earlierBits checks the destination before the server does any work, and returns
// the bits of the summary that is to be added to, or 0.
func (p *pull) earlierBits(ctx context.Context, s *summary) (bits int, err error) {
	old, err := p.findTable(ctx, s.columns())
	if old == nil || err != nil {
		return 0, err
	}
	sources, err := p.Sources(ctx, p.local)
	for _, source := range sources {
		var blocks int
		_, scanErr := fmt.Sscanf(source.Name[max(strings.LastIndex(source.Name, ";"), 0):], sourceEnd, &blocks, &bits)
		if scanErr == nil && blocks != s.blocks {
			return 0, fmt.Errorf("%q has %d blocks; give --blocks %[2]d to add to it", old.Name, blocks)
		}
	}
	return min(bits, maxBits), err
}

// merge adds the staged rows to the table's, where they agree in all but their weight.
func (p *pull) merge(ctx context.Context, s *summary) error {
	var keys []string
	for _, name := range names(s.columns())[3:] {
		keys = append(keys, sqltext.Quote(name)+", ")
	}
	_, err := p.local.ExecContext(ctx, fmt.Sprintf(`
		INSERT INTO %[1]s (%[3]s, weight) SELECT %[3]s, weight FROM %[2]s;
		DELETE FROM %[2]s;
		INSERT INTO %[2]s (%[3]s, weight) SELECT %[3]s, sum(weight) FROM %[1]s GROUP BY %[3]s`,
		staging, p.Quoted(), strings.Join(keys, "")+"n, bid"))
	return err
}

// A tally is one pass over the bids. It holds one cell at a time.
type tally struct {
	*summary
	to         *store.Inserter
	cell       cell
	id, step   string
	seen       digest
	bids, rows int
	// largest is the greatest share of a cell in one crowded bucket. density is the greatest
	// in any cell that is mostly crowded, as against one with a real tie.
	largest, density float64
}

func (p *pull) count(ctx context.Context, s *summary) (*tally, error) {
	if _, err := p.local.ExecContext(ctx, "DROP TABLE IF EXISTS "+staging+"; CREATE TABLE "+staging+store.Definition(s.columns())); err != nil {
		return nil, err
	}
	t := &tally{summary: s, to: store.NewInserter(p.local, staging, names(s.columns())...)}
	defer t.to.Close()
	if err := p.server.stream(ctx, s.sql(), t.take); err != nil {
		return nil, err
	}
	return t, t.flush()
}

func (t *tally) take(row [][]byte) error {
	const cellID, step, block, weight, low, high, first, last, keys = 0, 1, 2, 3, 4, 5, 6, 7, 8
	if t.blocks > 0 && (row[block] == nil || row[keys] == nil) {
		return errors.New("some bids have a NULL auction or n, and so belong in no block; leave them out with WHERE")
	}
	t.seen.add(row)
	if string(row[cellID]) != t.id {
		if err := t.flush(); err != nil {
			return err
		}
		t.id, t.step, t.cell = string(row[cellID]), "", cell{}
		for i, key := range t.keys {
			value, err := key.value(row[keys+i])
			if t.cell.keys = append(t.cell.keys, value); err != nil {
				return err
			}
		}
	}
	number := func(i int) float64 {
		x, _ := strconv.ParseFloat(string(row[i]), 64) // the server's own spelling of a number
		return x
	}
	part := share{int(number(block)), int(number(weight))}
	if t.bids += part.weight; row[step] == nil {
		t.cell.nulls = append(t.cell.nulls, part)
		return nil
	}
	b := bucket{low: number(low), high: number(high), first: number(first), last: number(last), weight: part.weight, shares: []share{part}}
	switch {
	case math.IsNaN(b.high) || math.IsInf(b.high, 0) || math.IsInf(b.low, 0):
		return errors.New("some bids are NaN or infinite; leave them out with WHERE abs(bid) < 'Infinity'")
	case string(row[step]) == t.step:
		t.cell.buckets[len(t.cell.buckets)-1].add(b)
	default:
		t.step, t.cell.buckets = string(row[step]), append(t.cell.buckets, b)
	}
	return nil
}

// flush stages the finished cell.
func (t *tally) flush() (err error) {
	all, largest, density := t.cell.crowding()
	if t.largest = max(t.largest, largest); all > 0.5 {
		t.density = max(t.density, density)
	}
	batch := t.to.Spare()
	insert := func() {
		if err == nil && len(batch) > 0 {
			err = t.to.Insert(batch)
		}
		batch = t.to.Spare()
	}
	t.cell.rows(t.summary, func(bid any, part share) {
		if batch = store.Bound(store.Bound(batch, bid, t.cell.keys[0], int64(part.weight)), t.cell.keys[1:]...); t.blocks > 0 {
			batch = store.Bound(batch, int64(part.block))
		}
		if t.rows++; len(batch) == t.to.BatchSize() {
			insert()
		}
	})
	insert()
	return err
}
