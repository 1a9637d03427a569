package estimate

import (
	"math"
	"sort"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/curve"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/internal/words"
	"github.com/auctiondb/auctiondb/core/model"
)

// warnOfNegativeCosts counts them where every bid is positive. Where curves are not those of the
// groups' own bids, it gives their share.
func warnOfNegativeCosts(m *model.Model, g *prepare.Grouped, r *record.Record) {
	if r.Side != auction.Procurement {
		return
	}
	if r.Populations[0].Shock != nil || r.Utility != nil || r.Hidden != nil || r.Populations[0].Lineup != nil {
		if d, _ := m.Distribution(&model.Query{}); d.CDF(0) > 0.005 && g.Groups[0].X[len(g.Groups[0].X)-1] < 0 {
			r.Warnf("%s of costs are negative; they are kept, but the model may not fit", words.Percent(d.CDF(0)))
		}
		return
	}
	var negative, total, worstShare float64
	var worst int
	for j, group := range g.Groups {
		if group.X[len(group.X)-1] >= 0 { // negated
			return
		}
		p := &r.Populations[j]
		bids, values := curve.Refine(p.Bids), curve.Refine(p.Values)
		first := sort.Search(len(group.X), func(i int) bool { return curve.Locate(bids, group.X[i]).In(values) > 0 })
		count := group.Weight(first, len(group.X))
		negative, total = negative+count, total+group.Size()
		if share := count / group.Size(); share > worstShare {
			worst, worstShare = group.N, share
		}
	}
	if negative < 0.5 {
		return
	}
	detail := ""
	if len(g.Groups) > 1 {
		detail = ", and " + words.Percent(worstShare) + " at n = " + words.Whole(float64(worst))
	}
	if r.Index != nil && r.Index.Linear {
		detail += ", at average covariates"
	}
	r.Warnf("negative costs lie behind %s (%s of all%s); they are kept, but a bid that low is hard to explain by "+
		"private costs alone: the auctions may differ in ways that the covariates miss",
		words.Count(negative, "bid"), words.Percent(negative/total), detail)
}

// warnOfCorrelation speaks up if bids of one auction are on the same side of their median
// more often than both chance and a correlation of 0.1 would have it.
func warnOfCorrelation(g *prepare.Grouped, r *record.Record) {
	if correlation, z := g.Correlation(); correlation > 0.1 && z > 4 {
		r.Warnf("the bids of one auction are correlated (about %.2f%s), so auctions differ in ways that bidders see and "+
			"the fit does not, and shading is overstated; add covariates, or use hetero_fit",
			correlation, map[bool]string{true: " after the covariates"}[g.Index != nil])
	}
}

// warnOfTail speaks up if the top hundredth of values is a large part of their
// mean. For lognormal(0, 1) values it is 9%.
func warnOfTail(m *model.Model, r *record.Record) {
	const share, limit, steps = 0.01, 0.15, 200
	values, _ := m.Distribution(&model.Query{})
	mean := values.Mean()
	if r.Side != auction.Sale || !(values.Quantile(0) >= 0 && mean > 0) {
		return
	}
	var top float64
	for i := range steps { // closing in on rank 1 as a cube
		t := (float64(i) + 0.5) / steps
		top += 3 * t * t / steps * share * values.Quantile(1-share*t*t*t)
	}
	if top > limit*mean {
		r.Warnf("the top 1%% of values make up %s of mean_value, and rest on a few high bids; prefer medians",
			words.Percent(math.Min(top/mean, 1)))
	}
}

func warnOfEdge(m *model.Model, r *record.Record) {
	best, err := m.Best(&model.Query{})
	switch {
	case err != nil || best.Edge == model.Inside: // procurement may have no seller value
	case best.Edge == model.StrictEdge:
		r.Warnf("the best reserve is at the edge of the data, so it is NULL: a stricter one still pays where nearly " +
			"all bidders are screened out; check 'seller_value', and whether a few extreme bids are behind it")
	case r.EntryCost > 0:
		r.Warnf("the best reserve is at the edge of the data, so it is NULL: no stricter one pays; while entry is uncertain, " +
			"theory puts the best at 'seller_value'")
	case math.IsNaN(best.Gain) && math.IsNaN(best.Exclusion):
		r.Warnf("the best reserve is at the edge of the data, so it is NULL: no stricter one pays, " +
			"and the data do not show the bidders whom a laxer one would admit")
	default:
		r.Warnf("the best reserve is at the edge of the data, so it is NULL: none that screens out a bidder pays")
	}
}
