package sqlfuncs

import (
	"context"
	"slices"

	"github.com/auctiondb/auctiondb/core/belief"
	"github.com/auctiondb/auctiondb/core/model"
)

func beliefs() []*function {
	method := param{name: "method", kind: aChoice, choices: []string{"quantile", "sieve"},
		about: "Compare the counts rank by rank, or fit a sieve that allows for a shock to each auction and needs auction."}
	sieve := []param{
		{name: "order", kind: aCount, about: "The order of the polynomials, up to 12 (4 in a sieve, and otherwise 6)."},
		{name: "kappa", kind: aPositive, about: "A sieve's highest joint frequency, times the standard deviation of log bids (6)."},
	}
	return []*function{{
		name: "belief_fit", required: []string{"bid", "n"},
		params: slices.Concat(sharedParams(), []param{
			method,
			{name: "crra", word: "estimate", about: crraParam.about + " Or 'estimate', from the weakest bidders."},
			{name: "reserve", about: "A binding reserve. n is then the number of potential bidders. Needs auction."},
			{name: "instrument", byRow: true, about: "A number that moves n, but not values or beliefs."},
			{name: "control", byRow: true, about: "Instead of an instrument, the part of n that may go with values."},
			{name: "volume", byRow: true, about: "The number of units that the bid is a price for. The utility function is then estimated."},
		}, sieve),
		about: "Fits values and what bidders believe them to be, after Grundl and Zhu, and returns a model.\n" +
			"It assumes that neither depends on n, and needs at least two counts. Read the belief with 'of', 'belief'.",
		example: "SELECT model_stat(belief_fit(bid, n), 'belief_gap') FROM bids",
		estimator: func(c *fitCall) (fit, error) {
			options := belief.Options{
				TestOptions: c.beliefOptions(), EstimateCRRA: c.text("crra") == "estimate", Reserve: c.optional("reserve"),
				Instrument: c.extras["instrument"], Control: c.extras["control"], Volume: c.extras["volume"],
			}
			return func(ctx context.Context) (*model.Model, error) { return belief.Fit(ctx, c.sample, options) }, nil
		},
	}, {
		name: "belief_test", required: []string{"bid", "n"},
		params: slices.Concat(without(testParams("Bootstrap draws of whole auctions"), "seller_value"), []param{method, crraParam}, sieve),
		about: "Tests whether bidders with a given risk aversion have correct beliefs.\n" +
			"It needs auction, and at least two counts. Its model has a statistic and a p_value, and no values.",
		example: "SELECT model_stat(belief_test(bid, n, 'auction', auction, 'method', 'sieve'), 'p_value') FROM bids",
		estimator: func(c *fitCall) (fit, error) {
			return func(ctx context.Context) (*model.Model, error) { return belief.Test(ctx, c.sample, c.beliefOptions()) }, nil
		},
	}, {
		name: "hetero_fit", required: []string{"bid", "n"}, params: append(without(sharedParams(), "weight", "trim"), sieve...),
		about: "Fits values that are a private part times a shock, which all bidders of an auction see and the data do not, and returns a model.\n" +
			"It needs auction. Distributions are at a shock of 1, and a bid's value is its posterior mean.",
		example: "SELECT model_stat(hetero_fit(bid, n, 'auction', auction), 'shock_share') FROM bids",
		estimator: func(c *fitCall) (fit, error) {
			return func(ctx context.Context) (*model.Model, error) {
				return belief.FitShock(ctx, c.sample, c.beliefOptions().ShockOptions)
			}, nil
		},
	}, {
		name: "bounds_fit", required: []string{"bid", "n"},
		params: append(without(sharedParams(), "seller_value"),
			param{name: "increasing", kind: aWhole,
				about: "1 if values, or costs in procurement, never fall as n rises, and -1 if they never rise. Either tightens the bounds (0)."},
			param{name: "type", kind: aLabel, byRow: true, about: "The bidder's type, for bounds on each. Needs auction."}),
		about: "Bounds the distribution of values, if bidders shade no more than risk-neutral ones with correct beliefs would.\n" +
			"Read the bounds on the CDF with 'of', 'lower' and 'of', 'upper'.",
		example: "SELECT model_cdf(m, 120, 'of', 'lower'), model_cdf(m, 120, 'of', 'upper') FROM (SELECT bounds_fit(bid, n) AS m FROM bids)",
		estimator: func(c *fitCall) (fit, error) {
			options := belief.BoundsOptions{Options: c.options, Trend: int(c.whole("increasing", 0)), Types: c.labels["type"]}
			return func(ctx context.Context) (*model.Model, error) { return belief.FitBounds(ctx, c.sample, options) }, nil
		},
	}}
}

func (c *fitCall) beliefOptions() belief.TestOptions {
	return belief.TestOptions{
		ShockOptions: belief.ShockOptions{Options: c.options, Order: int(c.whole("order", 0)), Kappa: c.number("kappa", 0)},
		Method:       belief.Method(c.choice("method")), CRRA: c.number("crra", 0),
	}
}
