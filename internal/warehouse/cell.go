package warehouse

import (
	"cmp"
	"math"
	"slices"
)

// A cell is the buckets of one count in one group, rising.
type cell struct {
	keys    []any
	buckets []bucket
	nulls   []share // of NULL bids
}

// A bucket is one step of the summary's SQL, over all blocks.
type bucket struct {
	low, high   float64 // its least and greatest bid
	first, last float64 // its place on the grid, which differ if neighbours were joined
	weight      int
	shares      []share
	// lowest and highest are the shares that hold those bids, and apart says which get rows of their own.
	lowest, highest     int
	lowApart, highApart bool
}

// A share is one block's bids in a bucket.
type share struct{ block, weight int }

// add takes in another block's part of the bucket.
func (b *bucket) add(part bucket) {
	if part.low < b.low {
		b.low, b.lowest = part.low, len(b.shares)
	}
	if part.high > b.high {
		b.high, b.highest = part.high, len(b.shares)
	}
	b.first, b.last = min(b.first, part.first), max(b.last, part.last)
	b.weight, b.shares = b.weight+part.weight, append(b.shares, part.shares...)
}

// price stands for the bucket's bids: the middle of their range, so one price stays exact. The grid's
// own midpoint replaces it if that is well within sampling noise, so that another day's bucket adds to the same row.
func (b *bucket) price(s *summary) float64 {
	half := (b.high - b.low) / 2
	if grid := s.midpoint(b.first); b.first == b.last && math.Abs(grid-b.low-half) < half/math.Sqrt(float64(b.weight)) {
		return grid
	}
	return b.low + half
}

// markEdges keeps the extreme bids exact, so that a fit's range covers every bid. It does the
// same beside wide gaps, since the range ends there if what lies beyond are outliers.
func (c *cell) markEdges() {
	type edge struct {
		apart *bool
		gap   float64
	}
	var edges []edge
	for i := range c.buckets {
		b, before, after := &c.buckets[i], math.Inf(-1), math.Inf(1)
		if i > 0 {
			before = c.buckets[i-1].high
		}
		if i+1 < len(c.buckets) {
			after = c.buckets[i+1].low
		}
		if width := b.high - b.low; width > 0 {
			edges = append(edges, edge{&b.lowApart, (b.low - before) / width}, edge{&b.highApart, (after - b.high) / width})
		}
	}
	slices.SortStableFunc(edges, func(a, b edge) int { return cmp.Compare(b.gap, a.gap) })
	for _, e := range edges[:min(len(edges), maxEdges-1)] { // one row is for NULL bids
		*e.apart = e.gap > 16
	}
}

// rows calls emit for each row of the table.
func (c *cell) rows(s *summary, emit func(bid any, part share)) {
	c.markEdges()
	for _, b := range c.buckets {
		apart := func(is bool, bid float64, i int) {
			if is {
				b.shares[i].weight--
				emit(bid, share{b.shares[i].block, 1})
			}
		}
		apart(b.lowApart, b.low, b.lowest)
		apart(b.highApart, b.high, b.highest)
		for _, part := range b.shares {
			if part.weight > 0 {
				emit(b.price(s), part)
			}
		}
	}
	for _, part := range c.nulls {
		emit(nil, part)
	}
}

// crowding says how coarse the buckets are. A bucket is crowded if it joins different prices, five
// bids or more and a hundredth of the cell. It returns their share of the cell, that of the
// largest, and the greatest density of the logs of bids within one.
func (c *cell) crowding() (all, largest, density float64) {
	var total float64
	for _, b := range c.buckets {
		total += float64(b.weight)
	}
	for _, b := range c.buckets {
		if part := float64(b.weight) / total; b.low < b.high && b.weight >= 5 && part >= 0.01 {
			all, largest = all+part, max(largest, part)
			if b.first == b.last {
				density = max(density, part/math.Abs(math.Log(b.high/b.low)))
			}
		}
	}
	return all, largest, density
}
