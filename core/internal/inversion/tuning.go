package inversion

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auctiondb/auctiondb/core/internal/parallel"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/smooth"
)

const (
	// A count with fewer bids than borrowBelow shrinks towards the other counts.
	// Each of those weighs as its bids, up to donorCap, and less the farther its n
	// is. The plain shape weighs as plainBids.
	borrowBelow = 300
	donorCap    = 1000
	donorReach  = 0.25 // in log n
	plainBids   = 10
)

// tuning is how one group is smoothed.
type tuning struct {
	method    Method
	bandwidth float64
	spline    smooth.SplineOptions
	fitted    *smooth.Spline // nil in a draw
}

// tune fits every group's spline. The other methods need one too, for counts too
// thin for them and for draws.
func (e *Estimator) tune(ctx context.Context, groups []*group) {
	var largest float64
	for _, g := range groups {
		largest = max(largest, g.Size())
	}
	tunings := make([]tuning, len(groups))
	fit := func(j int, prior []float64) {
		if g := groups[j]; ctx.Err() == nil {
			tunings[j].spline = smooth.SplineOptions{Intervals: smooth.Intervals(largest), Offset: g.offset, Prior: prior}
			tunings[j].fitted = new(smooth.FitSpline(g.Empirical, tunings[j].spline))
		}
	}
	parallel.For(len(groups), func(_, j int) {
		if groups[j].Span() > 0 {
			fit(j, nil)
		}
	})
	alone := slices.Clone(tunings)
	parallel.For(len(groups), func(_, j int) {
		if len(groups) > 1 && ctx.Err() == nil && (groups[j].Size() < borrowBelow || groups[j].Span() == 0) {
			fit(j, borrowed(j, groups, alone))
		}
	})

	e.tuning = map[int]tuning{}
	for j, g := range groups {
		if g.Size() >= prepare.MinBids && g.Span() > 0 {
			tunings[j].method = e.Method
		}
		if tunings[j].bandwidth = e.Bandwidth; e.Bandwidth == 0 && e.Method != Spline {
			tunings[j].bandwidth = smooth.RuleOfThumb(g.kernelSample().Deviation(), g.Size())
		}
		e.tuning[g.N] = tunings[j]
	}
}

// borrowed averages the coefficients of the other groups, or is nil if none has any.
func borrowed(own int, groups []*group, alone []tuning) []float64 {
	var sum []float64
	var total float64
	for j, donor := range groups {
		if j == own || alone[j].fitted == nil {
			continue
		}
		if sum == nil {
			sum = make([]float64, len(alone[j].fitted.Coefficients))
		}
		distance := math.Log(float64(donor.N)/float64(groups[own].N)) / donorReach
		weight := min(donor.Size(), donorCap) / (1 + distance*distance)
		floats.AddScaled(sum, weight, alone[j].fitted.Coefficients)
		total += weight
	}
	if sum == nil {
		return nil
	}
	splines := sum[:len(sum)-2]
	floats.AddConst(plainBids*floats.Sum(splines)/float64(len(splines))/total, splines)
	floats.Scale(1/(total+plainBids), sum)
	return sum
}

// A draw's penalty is at most drawShare of the fit's, and at most drawPerBid for
// each bid, which smooths over about one spline interval. The fit's own penalty
// can be huge where a simple shape happens to suit the sample, and draws under it
// would all share that shape's bias.
const drawShare, drawPerBid = 0.3, 0.05

// forDraw smooths less than the fit did.
func (t tuning) forDraw(g *group) tuning {
	if t.method == Isotonic { // its own bootstrap is inconsistent
		t.method = Spline
	}
	t.spline.Offset, t.spline.Start = g.offset, t.fitted.Coefficients
	t.spline.Penalty = min(drawShare*t.fitted.Penalty, drawPerBid*g.Size())
	t.fitted = nil
	return t
}
