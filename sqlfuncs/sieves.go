package sqlfuncs

import (
	"context"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/model"
	"github.com/auctiondb/auctiondb/core/snp"
)

func sieves() []*function {
	own := []param{
		{name: "order", kind: aWhole, about: "The order of the sieve, from 0 to 30 (chosen)."},
		{name: "max_order", kind: aWhole, about: "The highest order to choose (10)."},
		{name: "penalty", about: "The cost of an order in the information criterion, as a multiple of the paper's (3)."},
		{name: "bound", kind: aPositive, about: "c in the bound c / (1 + sqrt(k) ln k) on the k-th delta (5)."},
		{name: "kappa", kind: aPositive, about: "The highest frequency, times the standard deviation of bids (3)."},
		{name: "guess", kind: aChoice, choices: []string{"best", "exponential", "lognormal", "uniform"},
			about: "The family of the first guess, which the sieve bends."},
		{name: "scale", kind: aPositive, about: "Fixes the guess's scale: a lognormal's median, and otherwise the mean (fitted)."},
		{name: "reserve", byRow: true, about: "The auction's reserve. n is then the number of potential bidders. Needs auction."},
		{name: "rivals", kind: aChoice, choices: []string{"known", "actual"}, about: "Bidders know n, or how many pass the reserve."},
		{name: "method", kind: aChoice, choices: []string{"quadrature", "simulated"},
			about: "The model's bids come from an integral, or from the paper's simulation."},
	}
	return []*function{{
		name: "snp_fit", required: []string{"bid", "n"}, params: append(sharedParams(), own...),
		about: "Fits one distribution of values for all n directly, with Song's sieve, and returns a model.\n" +
			"Values may be unbounded, and the reserve may differ by auction.",
		example:   "SELECT region, model_stat(snp_fit(bid, n), 'mean_value') AS mean_value FROM bids GROUP BY region",
		estimator: sieve(snp.Fit),
	}, {
		name: "snp_test", required: []string{"bid", "n"},
		params: append(append(testParams("Samples to simulate from the fit"), own...),
			param{name: "refit", kind: aChoice, choices: []string{"1", "0"},
				about: "Whether each simulated sample is fitted again. 0 is the paper's bootstrap, which rarely rejects."}),
		about: "Tests whether a first-price equilibrium explains the bids, and returns the model of snp_fit with a p_value.\n" +
			"It takes no weight, at.NAME or trim.",
		example:   "SELECT model_stat(snp_test(bid, n, 'boot', 99), 'p_value') FROM bids WHERE n = 3",
		estimator: sieve(snp.Test),
	}}
}

func sieve(run func(context.Context, auction.Sample, snp.Options) (*model.Model, error)) func(*fitCall) (fit, error) {
	return func(c *fitCall) (fit, error) {
		options := snp.Options{
			Options:      c.options,
			Method:       snp.Method(c.choice("method")),
			Guess:        snp.Guess(c.choice("guess")),
			Scale:        c.number("scale", 0),
			Order:        c.optionalInt("order"),
			MaxOrder:     c.optionalInt("max_order"),
			Penalty:      c.optional("penalty"),
			Bound:        c.number("bound", 0),
			Kappa:        c.number("kappa", 0),
			ActualRivals: c.choice("rivals") == 1,
			NoRefit:      c.choice("refit") == 1,
		}
		return func(ctx context.Context) (*model.Model, error) { return run(ctx, c.sample, options) }, nil
	}
}
