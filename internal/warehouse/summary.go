package warehouse

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/auctiondb/auctiondb/internal/store"
)

const (
	// A cell, which is one count in one group, gives at most maxBuckets rows, and
	// then up to maxEdges for single bids: 10,000 in all.
	maxBuckets = 9800
	maxEdges   = 200
	// logShift makes ln(|bid| + 1e-300) positive, so that a bucket's sign is its bids'.
	logShift = 692
)

// A summary is the plan for counting a query's bids in buckets of equal width in logs.
type summary struct {
	query   *query
	bid     field
	keys    []field // n, then the groups
	auction *field  // with blocks
	blocks  int
	shard   *field // a partition key that joins the first grouping, or nil
	bits    int
}

func (p *pull) newSummary() (s *summary, err error) {
	s = &summary{query: p.query, blocks: p.Blocks, bits: p.Bits, keys: make([]field, 1+len(p.By))}
	if s.bid, err = p.query.needNumber("bid", "for the bids"); err != nil {
		return nil, err
	}
	if s.keys[0], err = p.query.needNumber("n", "for the number of bidders"); err != nil {
		return nil, err
	}
	for i, name := range p.By {
		if s.keys[1+i], err = p.query.need(name, "which --by names"); err != nil {
			return nil, err
		}
	}
	if p.query.find("weight") != nil {
		return nil, fmt.Errorf(`the query has a column "weight", but a summary counts each row as one bid; leave it out, or copy weighted rows with --rows`)
	}
	if p.Blocks > 0 {
		auction, err := p.query.need("auction", "which --blocks needs to keep each auction whole")
		if s.auction = &auction; err != nil {
			return nil, err
		}
	}
	if p.Shard != "" {
		shard, err := p.query.need(p.Shard, "which --shard names")
		if s.shard = &shard; err != nil {
			return nil, err
		}
	}
	return s, nil
}

// columns are those of the stored table.
func (s *summary) columns() []store.Column {
	columns := []store.Column{{Name: "bid", Type: "REAL"}, {Name: "n", Type: "INTEGER"}, {Name: "weight", Type: "INTEGER"}}
	for _, key := range s.keys[1:] {
		columns = append(columns, key.column())
	}
	if s.blocks > 0 {
		columns = append(columns, store.Column{Name: "block", Type: "INTEGER"})
	}
	return columns
}

// midpoint is the centre of a bucket.
func (s *summary) midpoint(bucket float64) float64 {
	return math.Copysign(math.Exp(math.Ldexp(math.Abs(bucket)+0.5, -s.bits)-logShift), bucket)
}

// block spreads auctions by a hash of their ids. A cast to text is the last resort,
// because postgres_fdw sends none to a shard.
func (s *summary) block() string {
	if s.blocks == 0 {
		return "0"
	}
	hash := "hashtext(%s::text)"
	switch f := s.auction; {
	case f.isInteger():
		hash = "hashint8(%s::int8)"
	case f.isFloat():
		hash = "hashfloat8(%s::float8)"
	case f.oid == pgtype.NumericOID:
		hash = "hash_numeric(%s)"
	case f.oid == pgtype.UUIDOID:
		hash = "uuid_hash(%s)"
	}
	return fmt.Sprintf("("+hash+" & 2147483647) %% %d", s.auction.sql(), s.blocks)
}

// sql counts the bids, which is the part that shards can do. Where that leaves a cell too
// many buckets, it joins neighbours into even steps in the logit of the rank, which keeps the tails fine.
//
// Without MATERIALIZED the planner would rather fetch every bid in order, to save a later sort.
// Its columns are cell, step, block, weight, low, high, first and last bucket, and the keys.
func (s *summary) sql() string {
	var keys, selected, grouped []string
	for i, key := range s.keys {
		keys = append(keys, "key_"+strconv.Itoa(i))
		selected, grouped = append(selected, key.sql()+" AS "+keys[i]), append(grouped, strconv.Itoa(i+1))
	}
	if grouped = append(grouped, strconv.Itoa(len(keys)+1)); s.blocks > 0 {
		grouped = append(grouped, strconv.Itoa(len(keys)+2))
	}
	if s.shard != nil {
		grouped = append(grouped, s.shard.sql())
	}
	return fmt.Sprintf(`WITH counted AS MATERIALIZED (
  SELECT %[1]s,
    sign(%[2]s) * floor((ln(abs(%[2]s) + 1e-300::float8) + %[3]d) * %[4]d) AS bucket,
    %[5]s AS block, count(*) AS weight, min(%[2]s) AS low, max(%[2]s) AS high
  %[6]s
  GROUP BY %[7]s
), ranked AS (
  SELECT *, dense_rank() OVER rising AS place,
    (sum(weight) OVER rising - sum(weight) OVER (rising RANGE CURRENT ROW) / 2.0)::float8 AS below,
    (sum(weight) FILTER (WHERE bucket IS NOT NULL) OVER (PARTITION BY %[8]s))::float8 AS total
  FROM counted WINDOW rising AS (PARTITION BY %[8]s ORDER BY bucket)
), stepped AS (
  SELECT *, dense_rank() OVER (ORDER BY %[8]s) AS cell,
    CASE WHEN bucket IS NULL THEN NULL WHEN max(place) OVER (PARTITION BY %[8]s) <= %[9]d THEN bucket
      ELSE floor(%[10]d / ln(2 * total) * ln(below / (total - below))) END AS step
  FROM ranked
)
SELECT cell, step, block, sum(weight), min(low), max(high), min(bucket), max(bucket), %[8]s
FROM stepped GROUP BY cell, step, block, %[8]s ORDER BY cell, step, block`,
		strings.Join(selected, ", "), s.bid.sql()+"::float8", logShift, int64(1)<<s.bits, s.block(), s.query.from(),
		strings.Join(grouped, ", "), strings.Join(keys, ", "), maxBuckets, maxBuckets/2-1)
}
