package sqlfuncs

import (
	"context"
	"slices"

	"github.com/auctiondb/auctiondb/core/asym"
	"github.com/auctiondb/auctiondb/core/latent"
	"github.com/auctiondb/auctiondb/core/model"
)

var (
	instrumentParam = param{name: "instrument", byRow: true, about: "A number that moves the true count, and nothing else."}
	actualParam     = param{name: "actual", byRow: true, about: "How many bid, where only the winner is seen."}
	bidderTypeParam = param{name: "type", kind: aLabel, byRow: true, about: "The bidder's type, or NULL if the bid is anonymous."}
	rowLineupParam  = param{name: "lineup", kind: aLabel, byRow: true, about: "The types of all of the auction's bidders, strongest first, as 'strong,weak,weak'."}
)

func hidden() []*function {
	return []*function{{
		name: "latent_fit", required: []string{"bid", "n"},
		params: append(without(sharedParams(), "weight", "trim"),
			param{name: "method", kind: aChoice, choices: []string{"likelihood", "spectral"}, about: "The more accurate, or the paper's."},
			param{name: "max_n", kind: aCount, about: "The largest true count, up to 60 (the largest recorded one)."},
			param{name: "reserve", about: "The reserve. Without it, the weakest bid of each count acts as one."},
			param{name: "observed", kind: aChoice, choices: []string{"all", "winner"}, about: "Which bids the rows hold. Winners need an instrument."},
			instrumentParam, actualParam),
		about: "Fits values where the number of potential bidders is not recorded, after An, Hu and Shum, and returns a model.\n" +
			"It needs auction. n is a proxy that is at most the true count, such as the number of bids; in readers it is the true count.",
		example: "SELECT n, value FROM model_summary((SELECT latent_fit(bid, n, 'auction', auction) FROM bids)) WHERE name = 'share'",
		estimator: func(c *fitCall) (fit, error) {
			options := latent.Options{
				Options: c.options, Method: latent.Method(c.choice("method")), MaxN: int(c.whole("max_n", 0)), Reserve: c.optional("reserve"),
				WinnersOnly: c.choice("observed") == 1, Instrument: c.extras["instrument"], Actual: c.extras["actual"],
			}
			return func(ctx context.Context) (*model.Model, error) { return latent.Fit(ctx, c.sample, options) }, nil
		},
	}, {
		name: "asym_fit", required: []string{"bid", "n"},
		params: append(without(sharedParams(), "weight", "trim"), bidderTypeParam, rowLineupParam,
			param{name: "format", kind: aChoice, choices: []string{"first", "second"}, about: "Whether the winner pays her own bid or the second."},
			crraParam,
			param{name: "method", kind: aChoice, choices: []string{"likelihood", "roots"}, about: "The more accurate, or the paper's."}),
		about: "Fits the values of each type of bidder in each lineup, even from anonymous bids, after Lamy, and returns a model.\n" +
			"It needs auction. Without lineup, every type must be known; with neither, each bidder is a type of her own, from 1 up.",
		example: "SELECT model_mean(asym_fit(bid, n, 'auction', auction, 'lineup', 'strong,weak'), 'type', 'weak') FROM bids WHERE n = 2",
		estimator: func(c *fitCall) (fit, error) {
			options := asym.Options{
				Options: c.options, Method: asym.Method(c.choice("method")), Types: c.labels["type"], Lineups: c.labels["lineup"],
				SecondPrice: c.choice("format") == 1, CRRA: c.number("crra", 0),
			}
			return func(ctx context.Context) (*model.Model, error) { return asym.Fit(ctx, c.sample, options) }, nil
		},
	}, {
		name: "symmetry_test", required: []string{"bid", "n"},
		params: slices.Concat(without(testParams("Draws under the null hypothesis"), "weight", "trim", "at.NAME", "seller_value"), []param{
			{name: "method", kind: aChoice, choices: []string{"exact", "normal"}, about: "Whether the p-value comes from draws or from the normal limit."},
			{name: "statistic", kind: aChoice, choices: []string{"mean", "sup"}, about: "The mean asymmetry over bids, or the largest."},
			{name: "types", kind: aCount, about: "The most types of bidder that the null hypothesis allows, up to 5 (1)."},
		}),
		about: "Tests whether all bidders of an auction bid from one distribution, without knowing who placed which bid.\n" +
			"It needs auction. Its model has a statistic, a p_value, the asymmetry and the auctions_needed for 50% power, and no values.",
		example: "SELECT model_stat(symmetry_test(bid, n, 'auction', auction, 'boot', 99), 'p_value') FROM bids",
		estimator: func(c *fitCall) (fit, error) {
			options := asym.TestOptions{Options: c.options, Normal: c.choice("method") == 1, Sup: c.choice("statistic") == 1, Types: int(c.whole("types", 0))}
			return func(ctx context.Context) (*model.Model, error) { return asym.Test(ctx, c.sample, options) }, nil
		},
	}}
}
