package sqlfuncs

import (
	"github.com/auctiondb/auctiondb/core/model"
	"github.com/auctiondb/auctiondb/internal/bridge"
)

func counterfactuals() []*function {
	mix := param{name: "n", kind: aWhole, about: "The number of bidders. Without it, the average over the sample's auctions."}
	only := reserveParam
	only.about = "Give only the row of this reserve."
	return []*function{{
		name: "model_revenue", required: []string{"model", "n"}, params: withCovariates(reserveParam, lineupParam, sellerValueParam), flags: bridge.Caches,
		about: "The expected payment in one auction, plus seller_value times the chance of no sale.\n" +
			"A NULL n averages over the sample's auctions. In procurement it is the buyer's cost, and without seller_value the payment alone.",
		example: "SELECT model_revenue(gpv_fit(bid, n), 3, 'reserve', 80) FROM bids",
		scalar: reads(func(m *model.Model, c *call) (revenue float64, err error) {
			if !isNull(c.Args[1]) {
				if c.query.N, err = bidders(c.Args[1]); err != nil {
					return 0, err
				}
			}
			market, err := m.Market(&c.query)
			return market.Outcome(c.query.Reserve).Revenue, err
		}),
	}, {
		name: "model_reserve", required: []string{"model"}, params: withCovariates(mix, lineupParam, sellerValueParam), flags: bridge.Caches,
		about: "The reserve that brings the most revenue; in procurement, the ceiling with the least cost.\n" +
			"NULL if it lies at the edge of what the data identify: model_stat(model, 'reserve_edge') says which edge.",
		example: "SELECT model_reserve(gpv_fit(bid, n), 'seller_value', 40) FROM bids",
		scalar: reads(func(m *model.Model, c *call) (float64, error) {
			best, err := m.Best(&c.query)
			return best.Reserve, err
		}),
	}, {
		name: "model_outcomes", required: []string{"model"},
		params: withCovariates(mix, lineupParam, sellerValueParam, only,
			param{name: "points", kind: aWhole, about: "The number of rows, at even shares of today's bidders screened out, from 0 up (100)."}),
		columns: []string{"reserve", "exclusion", "sale_probability", "revenue", "bidder_surplus", "welfare",
			"lower", "upper", "band_lower", "band_upper"},
		about:   "What one auction yields on average, by reserve.\nThe bounds are for revenue, pointwise and then uniform, and need 'boot'.",
		example: "SELECT * FROM model_outcomes((SELECT gpv_fit(bid, n) FROM bids), 'points', 5)",
		table: lists(func(m *model.Model, c *call) (bridge.Rows, error) {
			market, err := m.Market(&c.query)
			if err != nil {
				return bridge.Rows{}, err
			}
			outcomes, err := market.LazyOutcomes(int(c.whole("points", 100)))
			return bridge.Rows{Len: outcomes.Len, Fill: func(row int, cells []bridge.Value) {
				o := outcomes.At(row)
				fill(cells, o.Reserve, o.Exclusion, o.SaleProbability, o.Revenue, o.BidderSurplus, o.Welfare,
					o.Lower, o.Upper, o.BandLower, o.BandUpper)
			}}, err
		}),
	}}
}
