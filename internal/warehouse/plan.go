package warehouse

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

const (
	minBits, maxBits = 8, 40
	// usualBits makes a bucket a thousandth of its bids wide.
	usualBits = 10
	// pilotRows are read ahead, to see how close together bids lie.
	pilotRows = 50_000
	// maxShardValues is how many values a partition key may have in the pilot. Each one multiplies the buckets.
	maxShardValues = 500
)

// plan settles the width of buckets, at least as fine as earlier bits, and the partition key.
func (p *pull) plan(ctx context.Context, s *summary, earlier int) error {
	if s.bits == 0 {
		var logs []float64
		err := p.server.stream(ctx, fmt.Sprintf("SELECT abs(%s::float8) %s LIMIT %d", s.bid.sql(), s.query.from(), pilotRows), func(row [][]byte) error {
			if size, _ := strconv.ParseFloat(string(row[0]), 64); size > 0 && !math.IsInf(size, 0) {
				logs = append(logs, math.Log(size))
			}
			return nil
		})
		if err != nil {
			return err
		}
		slices.Sort(logs)
		logs = slices.Compact(logs)
		// The narrowest twentieth of the prices sets the width.
		density := 0.0
		for reach, i := max(len(logs)/20, 1), 0; i+reach < len(logs); i++ {
			density = max(density, 0.05/(logs[i+reach]-logs[i]))
		}
		s.bits = max(s.bitsFor(density), earlier)
	}
	return p.findShard(ctx, s)
}

// bitsFor keeps a bucket to a thousandth of the bids where their logs have this
// density. Blocks multiply the rows, so with them buckets are four times as wide.
func (s *summary) bitsFor(density float64) int {
	bits := int(min(max(math.Ceil(math.Log2(1000*density)), usualBits), maxBits))
	if s.blocks > 0 {
		return bits - 2
	}
	return bits
}

func (p *pull) explain(ctx context.Context, sql string) (string, error) {
	var plan strings.Builder
	err := p.server.stream(ctx, "EXPLAIN (VERBOSE, COSTS OFF) "+sql, func(row [][]byte) error {
		plan.WriteString(string(row[0]) + "\n")
		return nil
	})
	return plan.String(), err
}

// placement counts the plan's scans of other servers, and those that come back grouped.
func (p *pull) placement(ctx context.Context, s *summary) (foreign, grouped int, err error) {
	plan, err := p.explain(ctx, s.sql())
	return strings.Count(plan, "Remote SQL: "), strings.Count(plan, "Relations: Aggregate on "), err
}

// findShard looks for a column with which the shards do the grouping. PostgreSQL
// leaves it to them only if it includes the partition key.
func (p *pull) findShard(ctx context.Context, s *summary) error {
	// The planner expects a bucket for each bid, and so sees no gain in grouping on the shards.
	if err := p.exec(ctx, "SET LOCAL enable_hashagg = off"); err != nil {
		return err
	}
	foreign, grouped, err := p.placement(ctx, s)
	if err != nil {
		return err
	}
	var unused []field
	for _, f := range s.query.fields {
		if f == s.bid || slices.Contains(s.keys, f) || s.auction != nil && f == *s.auction || s.shard != nil && f == *s.shard {
			continue
		}
		if grouped == 0 && foreign > 0 && s.shard == nil {
			if grouped, err = p.tryShard(ctx, s, f); err != nil {
				return err
			} else if grouped > 0 {
				continue
			}
		}
		unused = append(unused, f)
	}
	if unused != nil {
		p.notef("the summary leaves out %s; --by keeps a column's groups apart", list(unused))
	}
	switch {
	case grouped > 0:
		p.notef("the counting runs on the shards, in %d of %d foreign scans", grouped, foreign)
		return p.exec(ctx, "SET LOCAL jit = off") // compiling the small remainder takes longer than running it
	case foreign > 0:
		p.notef("the shards do not do the counting, so every bid travels to the coordinator; add the partition key to the query's columns, " +
			"and keep windows and joins in views on the shards; --explain shows the plan")
	}
	return p.exec(ctx, "SET LOCAL enable_hashagg TO DEFAULT")
}

// tryShard keeps f as the partition key if shards then group, and returns how many do.
func (p *pull) tryShard(ctx context.Context, s *summary, f field) (grouped int, err error) {
	// Some types cannot be grouped by, and that error must not end the transaction.
	if err := p.exec(ctx, "SAVEPOINT trial"); err != nil {
		return 0, err
	}
	s.shard = &f
	if _, grouped, err = p.placement(ctx, s); err == nil && grouped > 0 {
		err = p.server.stream(ctx, fmt.Sprintf("SELECT 1 FROM (SELECT %s AS key %s LIMIT %d) AS pilot HAVING count(DISTINCT key) > %d",
			f.sql(), s.query.from(), pilotRows, maxShardValues), func([][]byte) error {
			p.notef("%q is the partition key, but has too many values to group by; --shard insists on it", f.name)
			grouped = 0
			return nil
		})
	}
	if err != nil || grouped == 0 {
		s.shard, grouped = nil, 0
	}
	if err != nil && (ctx.Err() != nil || p.server.conn.IsClosed()) {
		return 0, err
	}
	return grouped, p.exec(ctx, "ROLLBACK TO trial")
}
