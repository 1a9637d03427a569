package belief

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auctiondb/auctiondb/core/internal/contrast"
	"github.com/auctiondb/auctiondb/core/internal/curve"
	"github.com/auctiondb/auctiondb/core/internal/equilibrium"
	"github.com/auctiondb/auctiondb/core/internal/inversion"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/internal/words"
)

// With a volume x and a utility U, a bidder's surplus z = x (v - b) solves U/U' = x k X / θ,
// where θ is U's elasticity at 0. Call y = x k X her stake. Then z = y g(y), and U has the
// elasticity θ g there. So g is 1 for a power, and log g is a polynomial in y / (y + ȳ)
// with no constant.
const bendOrder = 3

// volumes are the strata of a panel that is cut by volume.
type volumes struct {
	panel   *contrast.Panel
	typical float64   // volume
	stakes  []float64 // of every block and window, at k = 1, rising
	values  map[int]*inversion.Estimator
}

// logVolume counts the index as volume, since it scales the surplus as much.
func logVolume(index *record.Index) func(*prepare.Cell) float64 {
	return func(c *prepare.Cell) float64 {
		sum := math.Log(c.Mark)
		for j := 0; index != nil && !index.Linear && j < len(index.Slopes); j++ {
			sum += index.Slopes[j].Coefficient * (c.Numeric[j] - index.Slopes[j].Centre)
		}
		for j := 0; index != nil && !index.Linear && j < len(index.Factors); j++ {
			sum += float64(index.Factors[j].Effects[c.Levels[j]])
		}
		return sum
	}
}

func newVolumes(panel *contrast.Panel) (*volumes, error) {
	v := &volumes{panel: panel, values: map[int]*inversion.Estimator{}}
	var centres []float64
	var spread float64 // within a count
	for i, b := range panel.Blocks {
		centres, v.values[b.Stratum] = append(centres, b.Centre), &inversion.Estimator{}
		for _, other := range panel.Blocks {
			if other.N == b.N {
				spread = max(spread, other.Centre-b.Centre)
			}
		}
		for _, markup := range panel.Sample[i].Markup {
			v.stakes = append(v.stakes, v.stake(i, panel.Unit*markup))
		}
	}
	slices.Sort(v.stakes)
	if spread < math.Log(1.2) || !(v.stakeAt(0.5) > 0) || math.IsInf(v.stakeAt(1), 0) {
		return nil, record.Unfitf(record.NotIdentified, "the utility shows only in how bids change with 'volume', which varies too little at each n, "+
			"or among too few bids; leave it out")
	}
	v.typical = math.Exp(floats.Sum(centres) / float64(len(centres)))
	return v, nil
}

func (v *volumes) stakeAt(rank float64) float64 { return v.stakes[int(rank*float64(len(v.stakes)-1))] }

func (v *volumes) stake(block int, markup float64) float64 {
	return math.Exp(v.panel.Blocks[block].Centre) * markup
}

// bend returns g.
func (v *volumes) bend(coefficients []float64, stake float64) float64 {
	share := stake / (stake + v.stakeAt(0.75))
	var sum float64
	for _, c := range slices.Backward(coefficients) {
		sum = share * (sum + c)
	}
	return math.Exp(sum)
}

// utility tabulates the elasticity up to twice the largest stake of any window.
func (v *volumes) utility(coefficients []float64, theta float64) *record.Utility {
	u := &record.Utility{Volume: v.typical}
	for _, log := range floats.Span(make([]float64, 49), math.Log(v.stakeAt(0.5))-7, math.Log(2*v.stakeAt(1))) {
		g := v.bend(coefficients, math.Exp(log))
		if last := len(u.LogSurpluses) - 1; last >= 2 && log+math.Log(g) <= u.LogSurpluses[last] {
			break // the surplus must rise with the stake
		}
		u.LogSurpluses, u.Elasticities = append(u.LogSurpluses, log+math.Log(g)), append(u.Elasticities, theta*g)
	}
	return u
}

// aversion returns relative risk aversion at a stake z: 1 less the elasticity and its own elasticity in z.
func (v *volumes) aversion(coefficients []float64, theta, stake float64) float64 {
	const step = 1e-4
	g := v.bend(coefficients, stake)
	change := math.Log(v.bend(coefficients, stake*math.Exp(step)) / g)
	return 1 - theta*g - change/(step+change)
}

// store inverts the bids of each block, averages their values rank by rank, and solves for
// each count's bids at the typical volume.
func (v *volumes) store(ctx context.Context, data *prepare.Grouped, coefficients []float64, shading func(rank, markup float64) float64, r *record.Record) error {
	const reach = 1e3
	ranks, theta, bids := curve.Ranks(curve.Fine, reach), 1-r.CRRA, v.panel.Split(data)
	values, slopes, total := make([]float64, len(ranks)), make([]float64, len(ranks)), 0.0
	var doubts inversion.Doubts
	for start, end := 0, 0; start < len(bids); start = end {
		var groups []prepare.Group
		for blocks := v.panel.Blocks; end < len(bids) && blocks[end].Stratum == blocks[start].Stratum; end++ {
			groups = append(groups, prepare.Group{N: blocks[end].N, Empirical: bids[end]})
		}
		populations, inner, err := shaded(v.values[v.panel.Blocks[start].Stratum], r, func(rank, markup float64) float64 {
			markup = shading(rank, markup)
			return markup * v.bend(coefficients, v.stake(start, markup))
		}).Apart(ctx, data, groups, r)
		if err != nil {
			return err
		}
		doubts.Thin, doubts.Falling = append(doubts.Thin, inner.Thin...), append(doubts.Falling, inner.Falling...)
		for _, p := range populations {
			weight := p.Size * math.Pow(1-1/float64(p.Counts[0].N), 2)
			total += weight
			own := inversion.CurvesOf(&p)
			for k, rank := range ranks {
				place := curve.Locate(own.Ranks, rank)
				values[k], slopes[k] = values[k]+weight*place.In(own.Values), slopes[k]+weight/place.In(own.ValueDensity)
			}
		}
	}
	floats.Scale(1/total, values)
	doubts.Warn(r, "at some volumes, ")

	r.Utility = v.utility(coefficients, theta)
	var size float64
	for _, group := range data.Groups {
		rivalry := equilibrium.Rivalry{Participation: 1, Belief: r.Belief.Table()}.Known(group.N)
		s := r.Utility.Table().Solve(rivalry, v.typical, ranks, values)
		p := record.Population{Counts: rivalry.Counts, Participation: 1, Size: group.Size(), Auctions: group.Size() / float64(group.N), Reach: reach}
		bidSlopes := curve.Slopes(ranks, s.Bids)
		for k := 0; k < len(ranks); k += curve.Fine / curve.Segments {
			p.Values, p.Bids = append(p.Values, values[k]), append(p.Bids, s.Bids[k])
			p.ValueDensity, p.BidDensity = append(p.ValueDensity, total/slopes[k]), append(p.BidDensity, 1/max(bidSlopes[k], 1e-6*slopes[k]/total))
		}
		r.Populations, size = append(r.Populations, p), size+p.Size
	}
	high := v.stakeAt(0.75)
	r.Tally("volume", 0, v.typical)
	r.Estimate("participation", 0, 1)
	r.Estimate("surplus_high", 0, high*v.bend(coefficients, high))
	r.Estimate("crra_high", 0, v.aversion(coefficients, theta, high))
	r.Estimate("crra_rise", 0, v.aversion(coefficients, theta, high)-r.CRRA)
	r.Message = fmt.Sprintf("%ss for each unit behind %s in a %v, and a utility", r.Noun(), words.Count(size, "bid"), r.Side)
	if r.Utility.LogSurpluses[len(r.Utility.LogSurpluses)-1] < 0 {
		r.Warnf("every surplus is below 1, so U(1) = 1 fixes the utility's scale by extrapolation; its shape does not depend on that")
	}
	return nil
}
