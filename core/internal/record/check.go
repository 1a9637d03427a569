package record

import (
	"errors"
	"slices"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/assign"
	"github.com/auctiondb/auctiondb/core/internal/curve"
)

// Check verifies everything that readers rely on.
func (r *Record) Check() error {
	if r.Status != OK {
		if r.Status != TooFewBids && r.Status != NotIdentified {
			return errors.New("its status is unknown")
		}
		return nil
	}
	switch {
	case r.Side != auction.Sale && r.Side != auction.Procurement, !(r.CRRA < 1), r.EntryCost < 0:
		return errors.New("a setting is out of range")
	case !r.Bare && (r.Family == "") == (len(r.Populations) == 0), r.Bare && (r.Family != "" || r.Populations != nil):
		return errors.New("it has no values")
	case !r.Belief.sound() || !r.Utility.sound() || !r.Hidden.sound():
		return errors.New("its belief, utility or hidden counts are inconsistent")
	case r.Index != nil && !r.Index.sound():
		return errors.New("its covariates are inconsistent")
	case r.Bands != nil && !r.Bands.sound(r.Index):
		return errors.New("its bands are inconsistent")
	}
	for _, a := range r.Auctions {
		if a.N < 1 || a.N > auction.MaxBidders || !(a.Share > 0) || r.OwnReserves != (len(a.Reserves) > 0) {
			return errors.New("its auctions are inconsistent")
		}
	}
	for i := range r.Populations {
		if p := &r.Populations[i]; !p.sound() || r.OwnReserves != (len(p.Reserves) > 0) ||
			(p.Shock == nil) != (r.Populations[0].Shock == nil) || p.Type != "" && !r.Bounded && p.Lineup == nil || (p.Lineup == nil) != (r.Populations[0].Lineup == nil) {
			return errors.New("its curves are not finite and rising")
		}
	}
	return nil
}

func (p *Population) sound() bool {
	previous := 0
	for _, c := range p.Counts {
		if c.N <= previous || c.N > auction.MaxBidders || !(c.Share > 0) {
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
	return previous > 1 && p.Shock.sound() && (p.Lineup == nil || len(p.Lineup) == previous && previous <= assign.MaxBidders && slices.Contains(p.Lineup, p.Type)) &&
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
		tables = slices.Concat(tables, c.X[:], c.CDF[:], c.PDF[:])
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
