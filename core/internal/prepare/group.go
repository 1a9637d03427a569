package prepare

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/auctiondb/auctiondb/core/internal/order"
	"github.com/auctiondb/auctiondb/core/internal/pages"
	"github.com/auctiondb/auctiondb/core/internal/parallel"
	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/internal/regress"
	"github.com/auctiondb/auctiondb/core/internal/smooth"
)

// Grouped is a sample, or a bootstrap draw, ready for an estimator.
type Grouped struct {
	// Groups and Tallies rise by count, and leave out counts with no bids.
	Groups  []Group
	Tallies []Tally
	Index   *record.Index // nil without covariates
	fit     regress.Fit

	data    *Data
	weights []float64
	times   []int32 // that a draw holds each auction; nil for the sample itself
}

// Group is the bids of one count, or with N = 0 of all, as in a sale at the
// centre of the index.
type Group struct {
	N int
	smooth.Empirical
}

// Tally is one count's weight of bids before trimming.
type Tally struct {
	N    int
	Bids float64
}

// Scratch is memory that one goroutine uses for draw after draw.
type Scratch struct {
	times                  []int32
	weights, x, cumulative []float64
	pairs, spare           []order.Pair
}

func resized[T any](buffer *[]T, size int) []T {
	if cap(*buffer) < size {
		*buffer = pages.Make[T](size)
	}
	return (*buffer)[:size]
}

func (d *Data) groupCount() int {
	if d.rules.Pooled {
		return 1
	}
	return len(d.counts)
}

func (d *Data) groupOf(row int) int {
	if d.rules.Pooled {
		return 0
	}
	return int(d.slots[d.n[row]])
}

// With returns the same data with other groups, which an estimator has made of their bids.
func (g *Grouped) With(groups []Group) *Grouped {
	other := *g
	other.Groups, other.Tallies = groups, nil
	for _, group := range groups {
		other.Tallies = append(other.Tallies, Tally{group.N, group.Size()})
	}
	return &other
}

// Trimmed is the weight that trimming took from each end of a group, over that kept.
func (g *Grouped) Trimmed() float64 { return g.data.options.Trim / (1 - 2*g.data.options.Trim) }

// Auctions returns the number of auctions that a draw chooses among.
func (d *Data) Auctions() int { return len(d.auctions) }

// Unit names what a draw chooses among.
func (d *Data) Unit() string {
	if d.blocks {
		return "block"
	}
	return "auction"
}

// Draw resamples whole auctions. Outliers stay out; the regression and trimming
// are done again. The result lasts until scratch is next used.
func (d *Data) Draw(ctx context.Context, random *rand.Rand, scratch *Scratch) *Grouped {
	times := resized(&scratch.times, len(d.auctionBids))
	clear(times)
	for range d.auctions {
		times[d.auctions[random.IntN(len(d.auctions))]]++
	}
	weights := resized(&scratch.weights, len(d.bids))
	for i, a := range d.auction {
		weights[i] = weightAt(d.weights, i) * float64(times[a])
	}
	g := d.group(ctx, weights, false, drawTolerance, scratch)
	g.times = times
	return g
}

// group runs the regression, then sorts and trims each group.
func (d *Data) group(ctx context.Context, weights []float64, plain bool, tolerance float64, scratch *Scratch) *Grouped {
	g := &Grouped{data: d, weights: weights}
	if d.design != nil {
		g.fit = d.design.Fit(ctx, weights, tolerance)
		g.Index = d.indexOf(g.fit)
	}
	var starts []int
	g.Tallies, starts = d.tally(weights)
	next, size := slices.Clone(starts), starts[len(starts)-1]
	room := size
	if !plain {
		room = len(d.bids) // so that any draw fits
	}
	x := resized(&scratch.x, room)
	var pairs, spare []order.Pair
	var cumulative []float64
	if !plain {
		pairs, spare = resized(&scratch.pairs, room), resized(&scratch.spare, room)
		cumulative = resized(&scratch.cumulative, room+len(starts))
	}
	for i := range d.bids {
		if weight := weightAt(weights, i); weight > 0 {
			place := &next[d.groupOf(i)]
			if plain {
				x[*place] = d.normalBid(g.Index, i)
			} else {
				pairs[*place] = order.Pair{d.normalBid(g.Index, i), weight}
			}
			*place++
		}
	}

	g.Groups = make([]Group, d.groupCount())
	finish := func(_, j int) {
		start, end := starts[j], starts[j+1]
		group := &g.Groups[j]
		if group.X = x[start:end]; !d.rules.Pooled {
			group.N = d.counts[j]
		}
		if plain {
			order.Floats(group.X)
		} else {
			order.Pairs(pairs[start:end], spare[start:end])
			group.Cumulative = cumulative[start+j : end+j+1]
			group.Cumulative[0] = 0
			for i, pair := range pairs[start:end] {
				group.X[i], group.Cumulative[i+1] = pair[0], group.Cumulative[i]+pair[1]
			}
		}
		group.trim(d.options.Trim)
	}
	if tolerance == drawTolerance { // draws already keep every core busy
		for j := range g.Groups {
			finish(0, j)
		}
	} else {
		parallel.For(len(g.Groups), finish)
	}
	g.Groups = slices.DeleteFunc(g.Groups, func(group Group) bool { return len(group.X) == 0 })
	return g
}

// tally also returns where each group's rows start, and then their number.
func (d *Data) tally(weights []float64) (tallies []Tally, starts []int) {
	tallies, starts = make([]Tally, len(d.counts)), make([]int, d.groupCount()+1)
	for i, n := range d.n {
		if weight := weightAt(weights, i); weight > 0 {
			tally := &tallies[d.slots[n]]
			tally.N = n
			tally.Bids += weight
			starts[d.groupOf(i)+1]++
		}
	}
	for j := 1; j < len(starts); j++ {
		starts[j] += starts[j-1]
	}
	return slices.DeleteFunc(tallies, func(t Tally) bool { return t.N == 0 }), starts
}

// trim drops up to a share of the weight at each end. Equal bids stay or go
// together, so that a bid was dropped exactly if it is outside the range.
func (g *Group) trim(share float64) {
	if share == 0 || len(g.X) == 0 {
		return
	}
	cut := share * g.Size() * (1 + 1e-12)
	start, _ := g.Ties(g.Index(cut))
	_, end := g.Ties(g.Index(g.Size() - cut))
	g.Empirical = g.Slice(start, end)
}
