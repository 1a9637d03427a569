package belief

import (
	"context"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auctiondb/auctiondb/core/internal/estimate"
	"github.com/auctiondb/auctiondb/core/internal/inversion"
	"github.com/auctiondb/auctiondb/core/internal/order"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/internal/smooth"
	"github.com/auctiondb/auctiondb/core/internal/words"
)

// lineup is how many bidders of each type an auction has.
type lineup [MaxTypes]uint16

// field is the bidders of one count.
type field struct {
	bids     [MaxTypes][]order.Pair // with their weights
	auctions [MaxTypes]float64      // in which each type bid
	lineups  map[lineup]float64
	// laws are each type's bids: its own if it has enough, and otherwise those of all.
	laws [MaxTypes]inversion.Curves
}

func fieldsOf(data *prepare.Grouped) map[int]*field {
	fields := map[int]*field{}
	for _, a := range data.Auctions() {
		if fields[a.N] == nil {
			fields[a.N] = &field{lineups: map[lineup]float64{}}
		}
		f, present := fields[a.N], lineup{}
		for i, bid := range a.Bids {
			t := int(a.Marks[i])
			if f.bids[t], present[t] = append(f.bids[t], order.Pair{bid, a.Weight}), present[t]+1; present[t] == 1 {
				f.auctions[t] += a.Weight
			}
		}
		f.lineups[present] += a.Weight
	}
	return fields
}

// splitByType replaces each count's population by one for each of its types.
func (e *bounder) splitByType(ctx context.Context, data *prepare.Grouped, r *record.Record) error {
	fields, pooled := fieldsOf(data), r.Populations
	for i := range pooled {
		all := inversion.CurvesOf(&pooled[i])
		for t := range e.types {
			fields[pooled[i].Counts[0].N].laws[t] = all
		}
	}
	r.Populations = nil
	var left float64
	doubts := make([]inversion.Doubts, len(e.types))
	for t, name := range e.types {
		var groups []prepare.Group
		for _, g := range data.Groups {
			own := prepare.Group{N: g.N, Empirical: smooth.Weighted(fields[g.N].bids[t])}
			if e.byType[t].Takes(own, r) {
				groups = append(groups, own)
			} else {
				left += own.Size()
			}
		}
		if groups == nil {
			continue
		}
		if err := estimate.CheckPopulations(len(r.Populations) + len(groups)); err != nil {
			return err
		}
		populations, own, err := e.byType[t].Apart(ctx, data, groups, r)
		if err != nil {
			return err
		}
		doubts[t].Thin = own.Thin // its values are replaced below
		for _, p := range populations {
			f := fields[p.Counts[0].N]
			p.Type, p.Auctions, f.laws[t] = name, f.auctions[t], inversion.CurvesOf(&p)
			r.Populations = append(r.Populations, p)
		}
	}
	if r.Populations == nil {
		return record.Unfitf(record.TooFewBids, "no type has %d bids at any one n; merge types, or leave 'type' out", prepare.MinBids)
	}
	if left > 0 {
		r.Warnf("%s come from a type with under %d at their n; they count as rivals, but are left out of the bounds",
			words.Count(left, "bid"), prepare.MinBids)
	}
	var mixed []int
	for _, g := range data.Groups {
		if weights := slices.Collect(maps.Values(fields[g.N].lineups)); floats.Max(weights) < 0.9*floats.Sum(weights) {
			mixed = append(mixed, g.N)
		}
	}
	if mixed != nil {
		r.Warnf("n = %s: the mix of types differs between auctions, and the bounds take bidders not to know it; if they do, "+
			"add the mix to GROUP BY", words.Ints(mixed))
	}
	for i := range r.Populations {
		if err := ctx.Err(); err != nil {
			return err
		}
		p := &r.Populations[i]
		if n, t := p.Counts[0].N, slices.Index(e.types, p.Type); fields[n].respond(p, t) {
			doubts[t].Falling = append(doubts[t].Falling, n)
		}
	}
	for t, name := range e.types {
		doubts[t].Warn(r, "type '"+name+"': ")
	}
	r.TallyTypes()
	return nil
}

// respond sets a type's values to b + H/H', where H is its chance of winning with b: the mean,
// over the lineups that it meets, of the product of its rivals' CDFs. Rivals whose bids are not
// recorded are like those whose bids are. It returns what inversion.Respond does.
func (f *field) respond(p *record.Population, own int) (falling bool) {
	lineups := slices.SortedFunc(maps.Keys(f.lineups), func(a, b lineup) int { return slices.Compare(a[:], b[:]) })
	return inversion.Respond(p, func(bid float64) float64 {
		var logCDFs, hazards [MaxTypes]float64
		for t, law := range f.laws {
			if law.Ranks != nil {
				logCDFs[t], hazards[t] = law.Hazard(bid)
			}
		}
		var logChances, slopes []float64
		for _, rivals := range lineups {
			weight, seen := f.lineups[rivals]*float64(rivals[own]), -1.0
			for _, count := range rivals {
				seen += float64(count)
			}
			if weight == 0 || seen == 0 {
				continue
			}
			rivals[own]--
			logChance, slope := math.Log(weight), 0.0
			for t, count := range rivals {
				number := float64(count) * float64(p.Counts[0].N-1) / seen
				logChance, slope = logChance+number*logCDFs[t], slope+number*hazards[t]
			}
			logChances, slopes = append(logChances, logChance), append(slopes, slope)
		}
		if slopes == nil { // no rival is recorded, so they are taken to be of its own type
			return 1 / (float64(p.Counts[0].N-1) * hazards[own])
		}
		total, hazard := floats.LogSumExp(logChances), 0.0
		for i, slope := range slopes {
			hazard += math.Exp(logChances[i]-total) * slope
		}
		return 1 / hazard
	})
}
