package contrast

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/smooth"
)

// triweightRoughness is the integral of the kernel's square.
const triweightRoughness = 350.0 / 429

// reading is one count's bid and the slope of its bids at one point.
type reading struct{ bid, slope float64 }

func (g *Gauge) readAt(bids smooth.Empirical, rank, bandwidth float64) reading {
	bid := bids.Quantile(rank)
	return reading{g.scaled(bid), 1 / (g.unit * smooth.KernelDensity(bids, bid, bandwidth, bids.X[0], bids.X[len(bids.X)-1]))}
}

// usePoints gives every pair the same points, and returns each count's bandwidth.
func (g *Gauge) usePoints(points []Point, groups []smooth.Empirical, o Options) (bandwidths []float64) {
	for c, bids := range groups {
		if c > 0 {
			g.addPair(points)
		}
		bandwidths = append(bandwidths, cmp.Or(o.Bandwidth, smooth.RuleOfThumb(bids.Deviation(), bids.Size())))
	}
	return bandwidths
}

// differences takes a reading for each count and each of a pair's points.
func (g *Gauge) differences(readings [][]reading) *Gaps {
	gaps := g.newGaps()
	for c, pair := range g.Pairs {
		for j, low := range readings[c] {
			high, point := readings[c+1][j], pair.Start+j
			gaps.Bid[point] = high.bid - low.bid
			gaps.Markup[point] = (g.below + g.Points[point].Rank) * (high.slope/float64(pair.High-1) - low.slope/float64(pair.Low-1))
		}
	}
	return gaps
}

// useKernel compares at ranks 0.05, 0.06 and so on to 0.95. The variances are
// τ(1-τ) q²/N for b, and τ² q³ ∫K² / ((n-1)² N h) for X.
func (g *Gauge) useKernel(groups []smooth.Empirical, o Options) {
	var points []Point
	for percent := 5.0; percent <= 95; percent++ {
		points = append(points, Point{Rank: percent / 100, Aside: o.Rank != 0})
	}
	if o.Rank != 0 {
		points = append(points, Point{Rank: o.Rank})
	}
	bandwidths := g.usePoints(points, groups, o)
	read := func(groups []smooth.Empirical) [][]reading {
		readings := make([][]reading, len(groups))
		for c, bids := range groups {
			for _, point := range points {
				readings[c] = append(readings[c], g.readAt(bids, point.Rank, bandwidths[c]))
			}
		}
		return readings
	}
	g.measure = func(_ *prepare.Grouped, groups []smooth.Empirical) *Gaps { return g.differences(read(groups)) }

	bid, markup, readings := make([]float64, len(g.Points)), make([]float64, len(g.Points)), read(groups)
	for low, pair := range g.Pairs {
		for c := low; c <= low+1; c++ {
			for j, r := range readings[c] {
				rank, squared := points[j].Rank, r.slope*r.slope/groups[c].Size()
				bid[pair.Start+j] += rank * (1 - rank) * squared
				markup[pair.Start+j] += math.Pow((g.below+rank)/float64(g.counts[c]-1), 2) * squared * r.slope * triweightRoughness * g.unit / bandwidths[c]
			}
		}
	}
	for power, diagonal := range [][]float64{bid, nil, markup} {
		g.covariance[power] = mat.NewSymBandDense(len(g.Points), 0, diagonal)
	}
}

// nearAuctions is about how many a window of the covariate must hold.
const nearAuctions = 20

// useLocalKernel compares at one rank, with kernel weights around the covariate's
// deciles, and then around its mean, which is the point tested.
func (g *Gauge) useLocalKernel(ctx context.Context, data *prepare.Grouped, groups []smooth.Empirical, o Options) {
	rows := rowsOf(data, g.counts, firstNumeric)
	x := covariate(rows...)
	var points []Point
	var places []float64
	for decile := 1.0; decile < 10; decile++ {
		points, places = append(points, Point{Rank: o.Rank, Aside: true}), append(places, x.Quantile(decile/10))
	}
	points, places = append(points, Point{Rank: o.Rank}), append(places, meanX(slices.Concat(rows...)))
	bandwidths := g.usePoints(points, groups, o)

	spread := x.RobustDeviation()
	windows := make([][]float64, len(rows))
	for c := range rows {
		n := float64(g.counts[c])
		for _, place := range places {
			if ctx.Err() != nil {
				return
			}
			distances := slices.Clone(rows[c])
			for i := range distances {
				distances[i].x = math.Abs(distances[i].x - place)
			}
			near := covariate(distances)
			windows[c] = append(windows[c], max(smooth.TriweightScale*smooth.RuleOfThumb(spread, near.Size()/n),
				1.5*near.X[near.Index(nearAuctions*n)], math.SmallestNonzeroFloat64))
		}
	}

	g.measure = func(data *prepare.Grouped, _ []smooth.Empirical) *Gaps {
		readings := make([][]reading, len(g.counts))
		var near []row
		for c, rows := range rowsOf(data, g.counts, firstNumeric) {
			for j, place := range places {
				near = near[:0]
				for _, r := range rows {
					if r.weight *= smooth.Triweight((r.x - place) / windows[c][j]); r.weight > 0 {
						near = append(near, r)
					}
				}
				if len(near) == 0 {
					return nil
				}
				readings[c] = append(readings[c], g.readAt(empirical(near), o.Rank, bandwidths[c]))
			}
		}
		return g.differences(readings)
	}
}
