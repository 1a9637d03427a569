package prepare

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/internal/regress"
	"github.com/auctiondb/auctiondb/core/internal/smooth"
	"github.com/auctiondb/auctiondb/core/internal/words"
)

// Relative tolerances of the regression, for the fit and for a bootstrap draw.
const fitTolerance, drawTolerance = 1e-12, 1e-5

// localise weights rows by a triweight kernel around Options.At, and drops those
// outside it. The weights are scaled to sum to their effective number, which is
// what smoothing needs. The covariate stays in the regression, so that the fit
// is local linear and spread within the window is not mistaken for values.
func (d *Data) localise(numeric []auction.Numeric, r *record.Record) error {
	if len(d.options.At) == 0 {
		return nil
	}
	kernel := slices.Repeat([]float64{1}, len(d.bids))
	size := d.sum(func(int) bool { return true })
	for j, x := range numeric {
		at, local := d.options.At[x.Name]
		if !local {
			continue
		}
		column := d.numeric[j]
		low, high := floats.Min(column), floats.Max(column)
		if at < low || at > high || low == high {
			return record.Unfitf(record.NotIdentified, "'at.%s' is %g, but 'x.%[1]s' runs from %[3]g to %g; choose a value between",
				x.Name, at, low, high)
		}
		shares := make([]float64, len(column))
		for i, value := range column {
			shares[i] = (value - low) / (high - low)
		}
		window := smooth.TriweightScale * 1.06 * (high - low) * stat.StdDev(shares, d.frequency) *
			math.Pow(size, -1/float64(4+len(d.options.At)))
		d.index.Slopes[j].Centre, d.index.Slopes[j].Window = at, window
		for i, value := range column {
			kernel[i] *= smooth.Triweight((value - at) / window)
		}
	}

	var chosen []int32
	var sum, squares float64
	for i, k := range kernel {
		if k > 0 {
			chosen = append(chosen, int32(i))
			sum += weightAt(d.frequency, i) * k
			squares += weightAt(d.frequency, i) * k * k
		}
	}
	if outside := d.sum(func(i int) bool { return kernel[i] == 0 }); outside > 0 {
		r.Warnf("skipped %s outside the window of the local fit", words.Count(outside, "row"))
	}
	d.keep(chosen)
	d.weights, d.plain = pick(kernel, chosen), false
	for i := range d.weights {
		d.weights[i] *= weightAt(d.frequency, i) * sum / squares
	}
	return d.enough(r)
}

// maxCounts bounds the different n that are fitted apart, since each borrows from all the others.
const maxCounts = 500

func (d *Data) listCounts() error {
	d.slots = make([]int32, slices.Max(d.n)+1)
	for _, n := range d.n {
		d.slots[n] = 1
	}
	for n, used := range d.slots {
		d.slots[n] = int32(len(d.counts))
		if used == 1 {
			d.counts = append(d.counts, n)
		}
	}
	if limit := cmp.Or(d.rules.MaxCounts, maxCounts); d.groupCount() > limit {
		return fmt.Errorf("n has %s different values, and the limit is %d; check that it is the number of bidders, "+
			"and round large ones or fit a range of n at a time", words.Whole(float64(len(d.counts))), limit)
	}
	return nil
}

// newDesign sets up the regression of the bid, or its logarithm, on an effect
// for each group and the covariates.
func (d *Data) newDesign(s auction.Sample, r *record.Record) error {
	if len(d.numeric)+len(d.factors) == 0 {
		return nil
	}
	lowest := floats.Min(d.bids)
	onlyLocal := len(d.factors) == 0 && len(d.numeric) == len(d.options.At)
	d.index.Linear = d.options.Index == auction.LinearIndex || onlyLocal && lowest <= 0
	if !d.index.Linear && lowest <= 0 {
		return fmt.Errorf("covariates scale the bid, which must then be positive, but one is %g; "+
			"leave such rows out, or add 'index', 'linear'", lowest)
	}
	d.design = d.regression()
	for j, c := range s.Categorical {
		switch {
		case d.design.Separable(0, j+1):
		case d.rules.Compares:
			return record.Unfitf(record.NotIdentified, "the effects of 'i.%s' cannot be told from those of n, as its levels do not "+
				"link the counts; merge its levels, or leave out the counts that share none with the others", c.Name)
		default:
			r.Warnf("the effects of 'i.%s' cannot be told from those of n, as its levels do not link the counts; "+
				"each bid's value holds, but comparisons across counts do not", c.Name)
		}
	}
	return nil
}

func (d *Data) regression() *regress.Design {
	response := d.bids
	if !d.index.Linear {
		response = make([]float64, len(d.bids))
		for i, bid := range d.bids {
			response[i] = math.Log(bid)
		}
	}
	return regress.NewDesign(response, d.numeric, append([]regress.Factor{d.kinds()}, d.factors...))
}

// kinds tells apart the rows whose bids may differ whatever their covariates.
func (d *Data) kinds() regress.Factor {
	kinds, places := regress.Factor{Codes: make([]int32, len(d.bids)), Levels: d.groupCount()}, map[float64]int32{}
	for i := range kinds.Codes {
		if kinds.Codes[i] = int32(d.groupOf(i)); !d.rules.MarkEffects {
			continue
		}
		if _, known := places[d.mark[i]]; !known {
			places[d.mark[i]] = int32(len(places))
		}
		kinds.Codes[i], kinds.Levels = places[d.mark[i]], len(places)
	}
	return kinds
}

// indexOf fills in the index's terms. A draw keeps the sample's centre: curves at
// its own would vary with its mean covariates, which is no error at given ones.
func (d *Data) indexOf(fit regress.Fit) *record.Index {
	sample := cmp.Or(d.fitted, &fit)
	index := &record.Index{Linear: d.index.Linear, Slopes: slices.Clone(d.index.Slopes), Factors: slices.Clone(d.index.Factors)}
	for j := range index.Slopes {
		slope := &index.Slopes[j]
		if !math.IsNaN(fit.Slopes[j]) {
			slope.Coefficient = fit.Slopes[j]
		}
		if slope.Window == 0 {
			slope.Centre = sample.Means[j]
		}
	}
	for j := range index.Factors {
		effects := make([]record.Number, len(fit.Effects[j+1]))
		var drift, present float64
		for level, effect := range fit.Effects[j+1] {
			if share := sample.Shares[j+1][level]; share > 0 && !math.IsNaN(effect) {
				drift, present = drift+share*(effect-sample.Effects[j+1][level]), present+share
			}
		}
		for level, effect := range fit.Effects[j+1] {
			effects[level] = record.Number(effect - drift/present)
		}
		index.Factors[j].Effects = effects
	}
	return index
}

// normal returns an amount of one row as it would be in a sale at the centre of
// the index, which may be nil. It is NaN in a level that has no effect. Readers
// sum the terms in the same order, so that a fitted bid stays in the fitted range.
func (r *rows) normal(amount float64, row int, index *record.Index, side auction.Side) float64 {
	if index != nil {
		var sum float64
		for j := range index.Slopes {
			sum += index.Slopes[j].Coefficient * (r.numeric[j][row] - index.Slopes[j].Centre)
		}
		for j := range index.Factors {
			sum += float64(index.Factors[j].Effects[r.factors[j].Codes[row]])
		}
		if index.Linear {
			amount -= sum
		} else {
			amount = min(amount/math.Exp(sum), auction.MaxAmount)
		}
	}
	return side.Sign()*amount + 0 // never -0
}

func (d *Data) normalBid(index *record.Index, row int) float64 {
	return d.normal(d.bids[row], row, index, d.options.Side)
}
