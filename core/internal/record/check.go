package record

import (
	"errors"
	"reflect"
	"slices"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/assign"
	"github.com/auctiondb/auctiondb/core/internal/curve"
)

// Check verifies everything that readers rely on.
func (r *Record) Check() error {
	switch {
	case r.Status != OK && r.Status != TooFewBids && r.Status != NotIdentified:
		return errors.New("its status is unknown")
	case r.Side != auction.Sale && r.Side != auction.Procurement, !(r.CRRA < 1), r.EntryCost < 0:
		return errors.New("a setting is out of range")
	case (r.Kind == "defined") != (r.Family != ""): // the checksum covers neither kind nor status
		return errors.New("its kind is not that of its contents")
	case r.Status != OK:
		if !reflect.DeepEqual(r.Fit, Fit{Side: r.Side, Tallies: r.Tallies, Bare: r.Bare, Bounded: r.Bounded}) {
			return errors.New("its status is not that of its contents")
		}
		return nil
	case !r.Bare && (r.Family == "") == (len(r.Populations) == 0), r.Bare && (r.Family != "" || r.Populations != nil):
		return errors.New("it has no values")
	case !r.coherent():
		return errors.New("its parts do not go together")
	case !r.Belief.sound() || !r.Utility.sound() || !r.Hidden.sound():
		return errors.New("its belief, utility or hidden counts are inconsistent")
	case r.Index != nil && !r.Index.sound():
		return errors.New("its covariates are inconsistent")
	case r.Bands != nil && !r.Bands.sound(r.Index):
		return errors.New("its bands are inconsistent")
	}
	if len(r.Auctions) == 0 && (r.Auctions != nil || r.OwnReserves) {
		return errors.New("its auctions are missing")
	}
	previous := 0
	for _, a := range r.Auctions {
		if a.N <= previous || a.N > auction.MaxBidders || !(a.Share > 0) || !r.soundReserves(a.Reserves) {
			return errors.New("its auctions are inconsistent")
		}
		previous = a.N
	}
	return r.checkPopulations()
}

// coherent reports whether the parts are those of one model, which readers then tell by any of them.
func (f *Fit) coherent() bool {
	if f.Family != "" {
		primitives := Fit{Side: f.Side, CRRA: f.CRRA, Reserve: f.Reserve, SellerValue: f.SellerValue, EntryCost: f.EntryCost,
			Family: f.Family, BeliefFamily: f.BeliefFamily, ShockFamily: f.ShockFamily}
		return reflect.DeepEqual(*f, primitives) && f.CRRA >= 0 && (f.EntryCost == 0 || f.CRRA == 0 && f.BeliefFamily+f.ShockFamily == "")
	}
	if f.Bare {
		return f.Hidden == nil && f.BeliefFamily+f.ShockFamily == ""
	}
	first, kinds := &f.Populations[0], 0
	for _, is := range [...]bool{first.Lineup != nil, first.Shock != nil, first.Uncertain, f.Bounded, f.OwnReserves, f.EntryCost > 0, f.Hidden != nil, f.Utility != nil} {
		if is {
			kinds++
		}
	}
	return kinds <= 1 && f.BeliefFamily+f.ShockFamily == "" && (!f.SecondPrice || first.Lineup != nil) && (!first.Uncertain || len(f.Populations) == 1)
}

func (f *Fit) soundReserves(reserves []float64) bool {
	return f.OwnReserves == (len(reserves) > 0) && len(reserves) <= maxReserves
}

func (f *Fit) checkPopulations() error {
	type place struct {
		n            int
		lineup, name string
	}
	seen := map[place]bool{}
	for i := range f.Populations {
		p, first := &f.Populations[i], &f.Populations[0]
		if !p.sound() {
			return errors.New("its curves are not finite and rising")
		}
		at := place{p.Counts[0].N, assign.Key(p.Lineup), p.Type}
		if seen[at] || !f.soundReserves(p.Reserves) || p.Type != "" && !f.Bounded && p.Lineup == nil ||
			(p.Shock == nil) != (first.Shock == nil) || (p.Lineup == nil) != (first.Lineup == nil) || p.Uncertain != first.Uncertain {
			return errors.New("its curves do not go together")
		}
		seen[at] = true
	}
	for i := range f.Populations {
		p := &f.Populations[i]
		at := place{n: p.Counts[0].N, lineup: assign.Key(p.Lineup)}
		for _, at.name = range p.Lineup {
			if !seen[at] {
				return errors.New("a type of bidder has no curves")
			}
		}
	}
	return nil
}

func (p *Population) sound() bool {
	previous := 0
	for _, c := range p.Counts {
		if c.N <= previous || c.N > auction.MaxBidders || !(c.Share > 0 && c.Share < 1.001) {
			return false
		}
		previous = c.N
	}
	for _, table := range [][]float64{p.Bids, p.Values, p.BidDensity, p.ValueDensity} {
		if len(table) != curve.Segments+1 || slices.ContainsFunc(table, func(x float64) bool { return !finite(2 * x) }) {
			return false
		}
	}
	share := func(x float64) bool { return x >= 0 && x < 1 }
	return previous > 1 && (p.Uncertain || len(p.Counts) == 1) && p.Shock.sound() && (p.Lineup == nil || len(p.Lineup) == previous && previous <= assign.MaxBidders && slices.Contains(p.Lineup, p.Type)) &&
		slices.IsSorted(p.Bids) && slices.IsSorted(p.Values) &&
		slices.Min(p.BidDensity) > 0 && slices.Min(p.ValueDensity) > 0 &&
		share(1-p.Participation) && share(p.Excluded) && share(p.Start) && p.Size > 0 && p.Auctions > 0
}

func (x *Index) sound() bool {
	for _, slope := range x.Slopes {
		if !finite(slope.Coefficient) || !finite(slope.Centre) {
			return false
		}
	}
	return !slices.ContainsFunc(x.Factors, func(f Factor) bool {
		return len(f.Levels) != len(f.Effects) || !slices.IsSorted(f.Levels)
	})
}

func (b *Bands) sound(index *Index) bool {
	var tables []Floats
	for _, c := range b.Curves {
		tables = append(append(append(tables, c.X[:]...), c.CDF[:]...), c.PDF[:]...)
	}
	for _, r := range b.Revenue {
		tables = append(append(tables, r.Revenue[:]...), r.RevenueSE, r.RevenueShift, r.NoSaleSE, r.NoSaleShift, r.Correlation)
	}
	if !(b.Level > 0 && b.Level < 1) || slices.ContainsFunc(tables, func(t Floats) bool { return len(t) != len(BandShares) }) {
		return false
	}
	if index == nil {
		return true
	}
	slopes := len(index.Slopes)
	return len(b.SlopeErrors) == slopes && len(b.SlopeCorrelations) == slopes*slopes &&
		slices.EqualFunc(b.EffectErrors, index.Factors, func(e Floats, f Factor) bool { return len(e) == len(f.Levels) })
}
