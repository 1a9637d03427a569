package sqlfuncs

import (
	"context"
	"slices"

	"github.com/auctiondb/auctiondb/core/entry"
	"github.com/auctiondb/auctiondb/core/model"
	"github.com/auctiondb/auctiondb/core/risk"
)

func methodParams(unit string) []param {
	return []param{
		{name: "method", kind: aChoice, choices: []string{"spline", "kernel"}, about: "The more accurate, or the paper's."},
		{name: "bandwidth", kind: aPositive, about: "For the kernel method, in units of " + unit + " (1.06 sd N^-0.2)."},
	}
}

func riskAndEntry() []*function {
	comparing := slices.Concat(without(testParams("Bootstrap draws of whole auctions"), "seller_value"), methodParams("the bid"))
	inequality := slices.Concat(comparing, []param{
		{name: "direction", kind: aChoice, choices: []string{"increasing", "decreasing"},
			about: "How values, or costs in procurement, are assumed to move with n."},
		{name: "critical", kind: aChoice, choices: []string{"selection", "plugin"},
			about: "Whether critical values set aside the comparisons that clearly hold. plugin does not, and is more cautious."},
		{name: "variance", kind: aChoice, choices: []string{"bootstrap", "analytic"}, about: "Where the standard errors in the statistic come from."},
	})
	return []*function{{
		name: "risk_fit", required: []string{"bid", "n"}, params: append(sharedParams(), methodParams("the bid")...),
		about: "Estimates risk aversion from how bids change with n, and returns a model of the values that it implies.\n" +
			"It assumes that values do not depend on n, and needs at least two counts.",
		example: "SELECT model_stat(risk_fit(bid, n), 'crra') FROM bids",
		estimator: func(c *fitCall) (fit, error) {
			return func(ctx context.Context) (*model.Model, error) { return risk.Fit(ctx, c.sample, c.riskOptions()) }, nil
		},
	}, {
		name: "risk_test", required: []string{"bid", "n"}, params: append(slices.Clone(inequality), crraParam),
		about: "Tests one degree of risk aversion, assuming only that values move with n in one direction.\n" +
			"It needs auction. Its model has a statistic and a p_value, and no values.",
		example: "SELECT model_stat(risk_test(bid, n, 'auction', auction, 'crra', 0.5, 'boot', 99), 'p_value') FROM bids",
		estimator: func(c *fitCall) (fit, error) {
			return func(ctx context.Context) (*model.Model, error) {
				return risk.Test(ctx, c.sample, c.number("crra", 0), c.riskTestOptions())
			}, nil
		},
	}, {
		name: "risk_set", required: []string{"bid", "n"}, params: append(slices.Clone(inequality), levelParam),
		about: "The degrees of risk aversion that risk_test does not reject.\n" +
			"It needs auction. Its model has crra_lower and crra_upper, which are NULL if the set is empty, and no values.",
		example: "SELECT risk_set(bid, n, 'auction', auction, 'boot', 99) ->> 'message' FROM bids",
		estimator: func(c *fitCall) (fit, error) {
			return func(ctx context.Context) (*model.Model, error) { return risk.Set(ctx, c.sample, c.riskTestOptions()) }, nil
		},
	}, {
		name: "entry_test", required: []string{"bid", "n"},
		params: append(slices.Clone(comparing), param{name: "quantile", kind: aPositive,
			about: "The rank at which the kernel compares values, and around which the default looks most closely (0.5)."}),
		about: "Tests whether values are the same for every n, at some degree of risk aversion.\n" +
			"It needs auction, and takes at most one x.NAME. Its model has a p_value, also for each adjacent pair of counts, and no values.",
		example: "SELECT model_stat(entry_test(bid, n, 'auction', auction, 'boot', 99), 'p_value') FROM bids",
		estimator: func(c *fitCall) (fit, error) {
			options := entry.TestOptions{
				Options: c.options, Quantile: c.number("quantile", 0), Method: entry.Method(c.choice("method")), Bandwidth: c.number("bandwidth", 0),
			}
			return func(ctx context.Context) (*model.Model, error) { return entry.Test(ctx, c.sample, options) }, nil
		},
	}, {
		name: "entry_fit", required: []string{"bid", "n"},
		params: slices.Concat(without(sharedParams(), "weight", "at.NAME", "trim"), methodParams("sqrt(bid - reserve)"), []param{
			{name: "entry_cost", kind: aPositive,
				about: "What a bidder pays to learn her value, in units of the bid. Without it or a reserve, every entrant is taken to bid, and it is estimated."},
			{name: "reserve", about: "The reserve. Needs entry_cost. Without it, the weakest bid of each n acts as one.",
				varies: "; or divide each bid, and the entry cost, by the reserve and give 'reserve', 1"},
			densityParam,
		}),
		about: "Fits the chance of entry and the values of bidders who pay to learn them, and returns a model whose counterfactuals solve for entry.\n" +
			"It needs auction. n is the number of potential bidders; a NULL one is estimated as the most rows in one auction.",
		example: "SELECT model_stat(entry_fit(bid, n, 'auction', auction, 'reserve', 0.2, 'entry_cost', 0.08), 'entry_probability')\n" +
			"FROM model_simulate(model_define('values', 'uniform(0,1)', 'reserve', 0.2, 'entry_cost', 0.08), 1000, 5)",
		estimator: func(c *fitCall) (fit, error) {
			options := entry.Options{
				Options: c.options, Cost: c.number("entry_cost", 0), Reserve: c.optional("reserve"),
				Method: entry.Method(c.choice("method")), Bandwidth: c.number("bandwidth", 0), PseudoDensity: c.choice("density") == 1,
			}
			return func(ctx context.Context) (*model.Model, error) { return entry.Fit(ctx, c.sample, options) }, nil
		},
	}}
}

func (c *fitCall) riskOptions() risk.Options {
	return risk.Options{Options: c.options, Method: risk.Method(c.choice("method")), Bandwidth: c.number("bandwidth", 0)}
}

func (c *fitCall) riskTestOptions() risk.TestOptions {
	return risk.TestOptions{
		Options: c.riskOptions(), Decreasing: c.choice("direction") == 1, PlugIn: c.choice("critical") == 1, Analytic: c.choice("variance") == 1,
	}
}
