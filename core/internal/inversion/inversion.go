// Package inversion finds the values behind bids from the bidders' first-order
// condition. It is the whole of gpv_fit, and the last step of the estimators that
// first work out risk aversion or entry.
package inversion

import (
	"context"
	"errors"
	"fmt"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/internal/words"
)

// Method is a way to estimate the slope of bids over ranks.
type Method int

// The methods, as package gpv describes them.
const (
	Spline Method = iota
	Kernel
	Isotonic
)

func (m Method) String() string { return []string{"spline", "kernel", "isotonic"}[m] }

// Check refuses a method beyond last, and a bandwidth that the method cannot use.
func (m Method) Check(last Method, bandwidth float64) error {
	switch {
	case m < Spline || m > last:
		return errors.New("'method' is out of range")
	case !(bandwidth >= 0 && bandwidth <= auction.MaxAmount):
		return fmt.Errorf("'bandwidth' is %g; give a positive width, in units of the bid", bandwidth)
	case bandwidth > 0 && m != Kernel:
		return errors.New("'bandwidth' is for the kernel method; add 'method', 'kernel', or leave it out")
	}
	return nil
}

// Estimator is an estimate.Estimator for one sample. It takes the side, the reserve
// and risk aversion from the record that it fills.
type Estimator struct {
	Method        Method
	Bandwidth     float64 // 0 for the rule of thumb
	PseudoDensity bool
	// Participation, if 0, is estimated where the data have a turnout.
	Participation float64
	WinnersOnly   bool
	// Uncertain bidders know only how often each count occurs, and Actual ones know
	// how many will bid.
	Uncertain, Actual bool
	// Entry says that bidders may stay out whatever their values. Without a reserve,
	// the weakest bid of each count then acts as one.
	Entry bool
	// Rates, if not nil, gives each count's participation.
	Rates func(n int) float64
	// Gradual says that bids do not crowd at their start although some bidders stay out, as when
	// the weakest who enter must cover a cost.
	Gradual bool
	// Shading, if not nil, turns the markup that the record implies at a rank into the
	// bidder's own. The counts then share one participation.
	Shading func(rank, markup float64) float64

	tuning map[int]tuning // by count, from the fit, for its draws
	doubts Doubts         // of the fit
}

// Fit implements estimate.Estimator.
func (e *Estimator) Fit(ctx context.Context, data *prepare.Grouped, r *record.Record) error {
	groups, err := e.layOut(data, r)
	if err != nil {
		return err
	}
	e.tune(ctx, groups)
	if err := ctx.Err(); err != nil {
		return err
	}
	var size float64
	var gap float64
	for _, g := range groups {
		if err := ctx.Err(); err != nil {
			return err
		}
		own := e.tuning[g.N]
		population, pooled := e.population(g, e.curves(g, own))
		r.Populations = append(r.Populations, population)
		size += g.Size()
		if len(groups) > 1 && (g.Size() < fewBids || g.Span() == 0) {
			e.doubts.Thin = append(e.doubts.Thin, g.N)
		}
		if own.method == Spline && falls(g.Size(), pooled) {
			e.doubts.Falling = append(e.doubts.Falling, g.N)
		}
		gap = max(gap, g.gapAtReserve())
	}
	r.Message = fmt.Sprintf("%ss behind %s in a %v, by the %v method", r.Noun(), words.Count(size, "bid"), r.Side, e.Method)
	if e.warn(r); gap > 0 {
		r.Warnf("the weakest bids are %.6g away from the reserve, but start at it wherever bidders may stay out and find no rival; "+
			"check 'reserve' and n, since counterfactuals and the CDF rest on them", gap)
	}
	return nil
}

// Takes reports whether a part of the bids can be inverted. They must vary. The fit
// needs enough of them, and a draw needs a count that the fit saw.
func (e *Estimator) Takes(g prepare.Group, r *record.Record) bool {
	switch {
	case len(g.X) < 2 || !(g.Span() > 0):
		return false
	case r.Draw:
		return e.tuning[g.N].fitted != nil
	}
	return g.Size() >= prepare.MinBids
}

// Refit implements estimate.Estimator.
func (e *Estimator) Refit(ctx context.Context, data *prepare.Grouped, r *record.Record) error {
	groups, err := e.layOut(data, r)
	if err != nil {
		return err
	}
	for _, g := range groups {
		if err := ctx.Err(); err != nil {
			return err
		}
		own := e.tuning[g.N].forDraw(g)
		if own.spline.Prior == nil && g.Span() == 0 {
			return record.Unfitf(record.NotIdentified, "the bids do not vary")
		}
		population, _ := e.population(g, e.curves(g, own))
		r.Populations = append(r.Populations, population)
	}
	return nil
}

func (e *Estimator) warn(r *record.Record) {
	e.doubts.Warn(r, "")
	if first := r.Populations[0]; first.Actual && first.Excluded == 0 && e.Participation == 0 {
		r.Warnf("the distribution is that of the %ss that pass the reserve; for that of all, add 'participation', "+
			"or give the potential count as n, with 'auction'", r.Noun())
	}
	var unseen, size float64
	for _, p := range r.Populations {
		if size += p.Size; !p.Binding {
			unseen += p.Size * p.Start
		}
	}
	if unseen > 0 {
		r.Warnf("winning bids do not show the weakest %s of bidders; their %ss are NULL, and means extrapolate over them",
			words.Percent(unseen/size), r.Noun())
	}
}
