package prepare

import (
	"math"
	"slices"

	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/internal/words"
)

// report counts what was used, and warns of what would mislead.
func (d *Data) report(g *Grouped, r *record.Record) error {
	bids, auctions := d.count(g)
	trimmed := 0.0
	if d.options.Trim > 0 {
		trimmed = d.sum(func(int) bool { return true }) - bids[0]
	}
	r.Tally("bids", 0, bids[0])
	r.Tally("auctions", 0, auctions[0])
	r.Tally("skipped", 0, max(math.Round((d.total-bids[0])*1e3)/1e3, 0))
	r.Tally("outliers", 0, d.outliers)
	if d.options.Trim > 0 {
		r.Tally("trimmed", 0, trimmed)
	}
	var size float64
	for _, group := range g.Groups {
		size += group.Size()
	}
	if len(d.options.At) > 0 {
		r.Tally("effective_bids", 0, size)
	}
	for _, slope := range d.index.Slopes {
		if slope.Window > 0 {
			r.Tally("window.x."+slope.Name, 0, slope.Window)
		}
	}
	for _, n := range d.counts {
		if bids[n] > 0 {
			r.Tally("bids", n, bids[n])
			r.Tally("auctions", n, auctions[n])
		}
	}

	if d.outliers > 0 {
		r.Warnf("set aside %s far from the others as outliers, which get no value; "+
			"check them, or add 'outliers', 'keep'", words.Count(d.outliers, "bid"))
	}
	if trimmed > 0 {
		r.Warnf("'trim' dropped %s, which get no value; ranks are among the bids kept", words.Count(trimmed, "bid"))
	}
	if size < MinBids {
		return tooFew(size)
	}
	if size < fewBids {
		r.Warnf("with only %s, every estimate is rough", words.Count(size, "bid"))
	}
	if !slices.ContainsFunc(g.Groups, d.varies) {
		return record.Unfitf(record.NotIdentified, "the bids do not vary within any count%s, so they reveal no shading",
			map[bool]string{true: " once the covariates are taken out"}[d.design != nil])
	}
	d.warnOfTies(g, r)
	d.warnOfIndex(g, size, r)
	return nil
}

// varies is false where only the regression's rounding tells bids apart.
func (d *Data) varies(group Group) bool {
	if d.design == nil {
		return group.Span() > 0
	}
	return group.Span() > 1e-9*math.Abs(group.X[0])
}

// count returns the frequency of fitted bids and the number of their auctions,
// by count, with the total at 0. It also lists the auctions for Draw. Without
// ids, auctions are worked out from n where that is possible.
func (d *Data) count(g *Grouped) (bids, auctions []float64) {
	bids, auctions = make([]float64, len(d.slots)), make([]float64, len(d.slots))
	if d.auction == nil && d.options.Trim == 0 && len(d.options.At) == 0 {
		for _, tally := range g.Tallies {
			bids[tally.N] = tally.Bids
		}
	} else {
		d.countRows(g, bids, auctions)
	}
	for _, n := range d.counts {
		bids[0] += bids[n]
		switch {
		case d.auction != nil && !d.blocks:
			continue
		case d.rules.Winners:
			auctions[n] = bids[n]
		case d.rules.Potential:
			auctions[n] = math.NaN()
		default:
			auctions[n] = math.Ceil(bids[n] / float64(n))
		}
		auctions[0] += auctions[n]
	}
	return bids, auctions
}

func (d *Data) countRows(g *Grouped, bids, auctions []float64) {
	ranges := g.ranges()
	type place struct{ auction, n int32 }
	firstCount, drawn := make([]int32, len(d.auctionBids)), make([]bool, len(d.auctionBids))
	otherCounts := map[place]bool{}
	for i, n := range d.n {
		if weightAt(d.weights, i) == 0 {
			continue
		}
		if d.auction != nil {
			drawn[d.auction[i]] = true
		}
		if d.options.Trim > 0 {
			if x, kept := d.normalBid(g.Index, i), ranges[d.groupOf(i)]; x < kept.low || x > kept.high {
				continue
			}
		}
		bids[n] += weightAt(d.frequency, i)
		if d.auction == nil || d.blocks {
			continue
		}
		switch at := (place{d.auction[i], int32(n)}); {
		case firstCount[at.auction] == 0:
			firstCount[at.auction] = at.n
			auctions[0]++
			auctions[n]++
		case firstCount[at.auction] != at.n && !otherCounts[at]:
			otherCounts[at] = true
			auctions[n]++
		}
	}
	for _, a := range d.turnout.auction {
		drawn[a] = true
	}
	for a, is := range drawn {
		if is {
			d.auctions = append(d.auctions, int32(a))
		}
	}
}

// warnOfTies looks for one price that holds a fiftieth of a group, and at least
// five bids.
func (d *Data) warnOfTies(g *Grouped, r *record.Record) {
	var worst Group
	var most, price float64
	for _, group := range g.Groups {
		for i := range 100 {
			start, end := group.Ties(group.Index((float64(i) + 0.5) / 100 * group.Size()))
			if tied := group.Weight(start, end); tied >= max(5, group.Size()/50) && tied > most {
				worst, most, price = group, tied, d.options.Side.Sign()*group.X[start]+0
			}
		}
	}
	if most == 0 {
		return
	}
	among := "all"
	if worst.N > 0 {
		among = "those with n = " + words.Whole(float64(worst.N))
	}
	r.Warnf("%s tie at %.10g (%s of %s); ties are treated as rounding, but many at one price suggest "+
		"a reserve, a cap or collusion, which the model does not cover", words.Count(most, "bid"), price, words.Percent(most/worst.Size()), among)
}

func (d *Data) warnOfIndex(g *Grouped, size float64, r *record.Record) {
	if g.Index == nil {
		return
	}
	var terms float64
	for j, slope := range g.fit.Slopes {
		if terms++; math.IsNaN(slope) {
			r.Warnf("'x.%s' is constant, or explained by n and the other covariates; it has no coefficient and no effect",
				g.Index.Slopes[j].Name)
		}
	}
	for _, effects := range g.fit.Effects[1:] {
		terms--
		for _, effect := range effects {
			terms += one(!math.IsNaN(effect))
		}
	}
	if terms > size/20 {
		r.Warnf("the covariates have %s for %s, so they absorb some of the spread of bids, and shading is understated; "+
			"merge rare categories", words.Count(terms, "term"), words.Count(size, "bid"))
	}
	if !g.fit.Converged {
		r.Warnf("the regression on the categories did not converge, as few bids link them; merge rare categories")
	}
}

// Estimates returns the summary rows of an index: the group's own, or one that an
// estimator has refined from it.
func (g *Grouped) Estimates(index *record.Index) []record.Stat {
	if g.Index == nil {
		return nil
	}
	var stats []record.Stat
	for j, slope := range index.Slopes {
		if !g.HasSlope(j) {
			slope.Coefficient = math.NaN()
		}
		stats = append(stats, record.Stat{Name: "coef.x." + slope.Name, Value: record.Number(slope.Coefficient)})
	}
	return append(stats, record.Stat{Name: "r_squared", Value: record.Number(g.fit.RSquared)})
}
