package belief

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/contrast"
	"github.com/auctiondb/auctiondb/core/internal/estimate"
	"github.com/auctiondb/auctiondb/core/internal/inversion"
	"github.com/auctiondb/auctiondb/core/internal/leastsq"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/model"
)

// Fit estimates values and what bidders believe them to be, given that neither depends
// on the number of bidders. Its model offers the distribution "belief", and its summary
// has "crra" and "belief_gap".
func Fit(ctx context.Context, sample auction.Sample, o Options) (*model.Model, error) {
	if err := o.check(sample); err != nil {
		return nil, err
	}
	if o.Method == Sieve {
		return runSieve(ctx, "belief", sample, &sieveEstimator{options: o.TestOptions, biased: true})
	}
	e := &estimator{Options: o}
	rules := prepare.Rules{Compares: true, Reserve: o.Reserve, Potential: o.Reserve != nil, Turnout: o.Reserve != nil}
	if o.Volume != nil {
		rules.Marks, rules.MarkName = o.Volume, "volume"
	}
	if o.Instrument != nil {
		if o.Control, e.strength = controlOf(ctx, sample, o.Instrument); ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	if e.controlled = o.Control != nil; e.controlled {
		rules.Marks, rules.MarkName = o.Control, map[bool]string{true: "control", false: "instrument"}[o.Instrument == nil]
		sample.Numeric = append(slices.Clone(sample.Numeric), auction.Numeric{Name: controlName, Values: o.Control})
	}
	return estimate.Run(ctx, estimate.Job{Kind: "belief", Sample: sample, Options: o.Options, Rules: rules, CRRA: o.CRRA, Estimator: e})
}

// estimator is the quantile method. At rank τ, the value is b + k(τ) X for every count,
// where k is θ times the ratio of the true reverse hazard rate to the believed one. The
// parameters are those of log k in Legendre polynomials, and then those of a utility.
type estimator struct {
	Options
	controlled bool
	strength   float64 // the F statistic of an instrument

	panel   *contrast.Panel
	best    []float64
	values  inversion.Estimator
	volumes *volumes
}

func (e *estimator) estimatesCRRA() bool { return e.EstimateCRRA || e.Volume != nil }

func (e *estimator) order() int { return cmp.Or(e.Order, 6) }

// legendre returns Σ c P(2τ - 1), from the polynomial of degree 0 up.
func legendre(coefficients []float64, rank float64) (sum float64) {
	x, previous, p := 2*rank-1, 0.0, 1.0
	for degree, c := range coefficients {
		k := float64(degree)
		sum, previous, p = sum+c*p, p, ((2*k+1)*x*p-k*previous)/(k+1)
	}
	return sum
}

func (e *estimator) ratio(x []float64, rank float64) float64 {
	return math.Exp(min(max(legendre(x[:e.order()+1], rank), -7), 7))
}

// spread is how large the coefficient of a degree is expected to be. So a small sample
// gets a nearly straight log k, and a large one whatever shape it shows.
func spread(degree int) float64 {
	if degree == 0 {
		return 1
	}
	return 0.6 / math.Pow(float64(degree), 1.5)
}

// solve minimises the misfit, with the coefficients allowed loose times their spread.
func (e *estimator) solve(ctx context.Context, profiles []contrast.Profile, start []float64, loose float64) (leastsq.Result, float64) {
	misfit := func(x []float64) []float64 {
		ratios := make([]float64, len(e.panel.Ranks))
		for j, rank := range e.panel.Ranks {
			ratios[j] = e.ratio(x, rank)
		}
		return e.panel.Misfit(profiles, func(block, j int) float64 {
			if e.volumes == nil {
				return ratios[j]
			}
			return ratios[j] * e.volumes.bend(x[e.order()+1:], e.volumes.stake(block, e.panel.Unit*ratios[j]*profiles[block].Markup[j]))
		})
	}
	result := leastsq.Minimise(ctx, leastsq.Func(func(x []float64) []float64 {
		residuals := misfit(x)
		for degree, c := range x {
			switch {
			case degree == 0:
				c -= math.Log(1 - e.CRRA)
			case degree > e.order():
				degree = 0
			case e.estimatesCRRA(): // a polynomial that bends freely says little at its end
				c *= float64(degree)
			}
			residuals = append(residuals, c/spread(degree)/loose)
		}
		return residuals
	}), start, 1e-3)
	residuals := misfit(result.X)
	return result, floats.Dot(residuals, residuals)
}

// Fit implements estimate.Estimator.
func (e *estimator) Fit(ctx context.Context, data *prepare.Grouped, r *record.Record) error {
	participation, err := inversion.Participation(data, r)
	if err != nil {
		return err
	}
	if e.EstimateCRRA && participation < 1 {
		return record.Unfitf(record.NotIdentified, "risk aversion shows apart from beliefs only in the weakest bidders, "+
			"whom the reserve hides; give 'crra' a number")
	}
	o := contrast.PanelOptions{Participation: participation, Apart: e.controlled}
	switch {
	case e.controlled:
		o.By, err = control, e.checkControl(data, r)
	case e.Volume != nil:
		o.By = logVolume(data.Index)
	}
	if err != nil {
		return err
	}
	if e.panel, err = contrast.NewPanel(ctx, data, o, r); err != nil {
		return err
	}
	start := make([]float64, e.order()+1)
	if start[0] = math.Log(1 - e.CRRA); e.Volume != nil {
		if e.volumes, err = newVolumes(e.panel); err != nil {
			return err
		}
		start = append(start, make([]float64, bendOrder)...)
	}
	result, misfit := e.solve(ctx, e.panel.Sample, start, 1)
	e.best = result.X
	if err := e.store(ctx, data, e.best, participation, r); err != nil {
		return err
	}
	r.Message += ", with the belief at which they do not depend on n"
	e.warn(result.Converged, misfit, r)
	return nil
}

// Refit implements estimate.Estimator.
func (e *estimator) Refit(ctx context.Context, data *prepare.Grouped, r *record.Record) error {
	participation, err := inversion.Participation(data, r)
	bids := e.panel.Split(data)
	if err != nil || bids == nil {
		return record.Unfitf(record.TooFewBids, "the draw lacks a count")
	}
	result, _ := e.solve(ctx, e.panel.Read(bids, participation), e.best, 1.5)
	return e.store(ctx, data, result.X, participation, r)
}

// store finds the values at some parameters, and the belief: d log Fb / d log F = θ/k.
func (e *estimator) store(ctx context.Context, data *prepare.Grouped, x []float64, participation float64, r *record.Record) (err error) {
	theta := 1 - e.CRRA
	if e.estimatesCRRA() {
		theta = min(e.ratio(x, 0), 1)
	}
	r.CRRA, r.Belief = 1-theta, &record.Belief{Excluded: 1 - participation}
	for _, rank := range record.BeliefRanks {
		r.Belief.Slopes = append(r.Belief.Slopes, theta/e.ratio(x, rank))
	}
	if e.estimatesCRRA() {
		r.Estimate("crra", 0, r.CRRA)
	} else {
		r.Tally("crra", 0, r.CRRA)
	}
	shading := func(rank, markup float64) float64 { return markup * e.ratio(x, rank) / theta }
	if e.volumes != nil {
		return e.volumes.store(ctx, data, x[e.order()+1:], shading, r)
	}
	if err = shaded(&e.values, r, shading).Run(ctx, data, r); err == nil && e.controlled {
		storeControl(data, r)
	}
	return err
}

// shaded sets how values are found. Draws run at once, so each gets a copy.
func shaded(values *inversion.Estimator, r *record.Record, shading func(rank, markup float64) float64) *inversion.Estimator {
	if r.Draw {
		values = new(*values)
	}
	values.Shading = shading
	return values
}

func (e *estimator) warn(converged bool, misfit float64, r *record.Record) {
	if !converged {
		r.Warnf("the fit did not converge, so its numbers may be far from the best; try a lower 'order'")
	}
	if e.estimatesCRRA() && r.CRRA == 0 {
		r.Warnf("crra is at its bound of 0; the weakest bidders shade more than that explains, which is put down to their belief")
	}
	if e.ratio(e.best, 0.5) < 0.1*(1-r.CRRA) {
		r.Warnf("bids hardly respond to competition, which only an extreme belief explains; more likely %ss depend on n", r.Noun())
	}
	if (distuv.ChiSquared{K: float64(e.panel.Freedom())}).Survival(misfit) < 0.001 {
		r.Warnf("at any belief, %ss differ across n by more than chance among independent bids: they depend on n, or the bids "+
			"of one auction are correlated; add covariates, or use 'method', 'sieve'", r.Noun())
	}
}
