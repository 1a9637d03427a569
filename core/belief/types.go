package belief

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auctiondb/auctiondb/core/internal/curve"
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
	laws [MaxTypes]limit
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
		all := limitOf(&pooled[i])
		for t := range e.types {
			fields[pooled[i].Counts[0].N].laws[t] = all
		}
	}
	r.Populations = nil
	var left float64
	for t, name := range e.types {
		part := *data
		part.Groups, part.Tallies = nil, nil
		for _, g := range data.Groups {
			bids := weighted(fields[g.N].bids[t])
			enough := len(bids.X) > 0 && bids.Span() > 0
			if r.Draw && enough && e.byType[t].Fitted(g.N) || !r.Draw && enough && bids.Size() >= prepare.MinBids {
				part.Groups, part.Tallies = append(part.Groups, prepare.Group{N: g.N, Empirical: bids}), append(part.Tallies, prepare.Tally{N: g.N, Bids: bids.Size()})
			} else {
				left += bids.Size()
			}
		}
		if part.Groups == nil {
			continue
		}
		own := &record.Record{Fit: record.Fit{Side: r.Side}, Draw: r.Draw}
		if err := invert(ctx, &e.byType[t], nil, &part, own); err != nil {
			return err
		}
		for _, p := range own.Populations {
			f := fields[p.Counts[0].N]
			p.Type, p.Auctions, f.laws[t] = name, f.auctions[t], limitOf(&p)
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
	for i := range r.Populations {
		p := &r.Populations[i]
		fields[p.Counts[0].N].respond(p, slices.Index(e.types, p.Type))
	}
	e.tally(r)
	return nil
}

func weighted(pairs []order.Pair) smooth.Empirical {
	order.Pairs(pairs, nil)
	e := smooth.Empirical{Cumulative: []float64{0}}
	for i, pair := range pairs {
		e.X, e.Cumulative = append(e.X, pair[0]), append(e.Cumulative, e.Cumulative[i]+pair[1])
	}
	return e
}

// respond sets a type's values to b + H/H', where H is its chance of winning with b: the mean,
// over the lineups that it meets, of the product of its rivals' CDFs. Rivals whose bids are not
// recorded are like those whose bids are.
func (f *field) respond(p *record.Population, own int) {
	lineups := slices.SortedFunc(maps.Keys(f.lineups), func(a, b lineup) int { return slices.Compare(a[:], b[:]) })
	ranks, markups := curve.Ranks(curve.Segments, p.Size), make([]float64, len(p.Bids))
	for k, bid := range p.Bids {
		var logCDFs, hazards [MaxTypes]float64
		for t, law := range f.laws {
			if law.ranks != nil {
				// Nobody bids more than it takes to beat all others, so beyond its top a type keeps its density.
				at := curve.Locate(law.bids, bid)
				share := max(at.In(law.ranks), law.ranks[1])
				logCDFs[t], hazards[t] = math.Log(share), at.In(law.bidDensity)/share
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
		if slopes == nil { // no rival is recorded, so the values against its own type stand
			return
		}
		total, hazard := floats.LogSumExp(logChances), 0.0
		for i, slope := range slopes {
			hazard += math.Exp(logChances[i]-total) * slope
		}
		markups[k] = 1 / hazard
	}
	p.Values = inversion.Level(p.Bids, markups, ranks)
	for k, slope := range curve.Slopes(ranks, p.Values) {
		p.ValueDensity[k] = min(1/slope, 1000*p.BidDensity[k])
	}
}

// tally adds the numbers of bids and auctions of each type, in all and by count.
func (e *bounder) tally(r *record.Record) {
	var rows []record.Stat
	for _, p := range r.Populations {
		for _, n := range []int{0, p.Counts[0].N} {
			for name, value := range map[string]float64{"bids": p.Size, "auctions": p.Auctions} {
				i := slices.IndexFunc(rows, func(s record.Stat) bool { return s.Name == name && s.N == n && s.Type == p.Type })
				if i < 0 {
					i, rows = len(rows), append(rows, record.Stat{Name: name, N: n, Type: p.Type})
				}
				rows[i].Value += record.Number(value)
			}
		}
	}
	slices.SortFunc(rows, func(a, b record.Stat) int {
		return cmp.Or(cmp.Compare(a.Type, b.Type), a.N-b.N, cmp.Compare(b.Name, a.Name))
	})
	r.Tallies = append(r.Tallies, rows...)
}
