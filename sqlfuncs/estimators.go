package sqlfuncs

import (
	"context"
	"slices"

	"github.com/auctiondb/auctiondb/core/gpv"
	"github.com/auctiondb/auctiondb/core/model"
)

var (
	crraParam    = param{name: "crra", about: "Relative risk aversion, from 0 (default; risk neutral) to below 1."}
	densityParam = param{name: "density", kind: aChoice, choices: []string{"quantile", "pseudo"},
		about: "The density of values from the slope of their quantiles, or from a kernel on the estimated values."}
)

func estimators() []*function {
	return slices.Concat([]*function{{
		name: "gpv_fit", required: []string{"bid", "n"},
		about: "Fits the values behind first-price bids, after Guerre, Perrigne and Vuong, and returns a model.\n" +
			"n is the number of bidders that the bidder believed were competing, herself included.",
		example: "SELECT region, model_stat(gpv_fit(bid, n), 'median_shading') AS shading FROM bids GROUP BY region",
		params: append(sharedParams(),
			param{name: "method", kind: aChoice, choices: []string{"spline", "kernel", "isotonic"},
				about: "The most accurate, the textbook one, or one with no tuning."},
			param{name: "bandwidth", kind: aPositive,
				about: "For the kernel method, in units of the bid, or of sqrt(bid - reserve) if a reserve binds (1.06 sd N^-0.2)."},
			densityParam,
			param{name: "reserve", about: "A binding reserve. n is then the number of potential bidders. Needs auction or participation.",
				varies: "; or divide each bid by its reserve and give 'reserve', 1"},
			param{name: "participation", kind: aPositive, about: "The chance that a potential bidder bids (estimated under a reserve, else 1)."},
			crraParam,
			param{name: "observed", kind: aChoice, choices: []string{"all", "winner"}, about: "Which bids the rows hold."},
			param{name: "rivals", kind: aChoice, choices: []string{"known", "uncertain", "actual"},
				about: "Bidders know n; know only how often each n occurs; or know how many pass the reserve, and n is that number."},
		),
		estimator: func(c *fitCall) (fit, error) {
			options := gpv.Options{
				Options:       c.options,
				Method:        gpv.Method(c.choice("method")),
				Bandwidth:     c.number("bandwidth", 0),
				Density:       gpv.Density(c.choice("density")),
				Reserve:       c.optional("reserve"),
				Participation: c.number("participation", 0),
				CRRA:          c.number("crra", 0),
				WinnersOnly:   c.choice("observed") == 1,
				Rivals:        gpv.Rivals(c.choice("rivals")),
			}
			return func(ctx context.Context) (*model.Model, error) { return gpv.Fit(ctx, c.sample, options) }, nil
		},
	}}, sieves(), riskAndEntry(), beliefs(), hidden())
}
