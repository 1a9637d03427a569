package sqlfuncs

import (
	"strings"

	"github.com/auctiondb/auctiondb/core/model"
	"github.com/auctiondb/auctiondb/internal/bridge"
)

func fill(cells []bridge.Value, numbers ...float64) {
	for i, x := range numbers {
		cells[i] = finite(x)
	}
}

func textOrNull(text string) bridge.Value {
	if text == "" {
		return bridge.NullValue()
	}
	return bridge.TextValue(text)
}

func tables() []*function {
	only := countParam
	only.about = "Give only the rows of this number of bidders."
	bounds := param{name: "bounds", kind: aChoice, choices: []string{"x", "cdf", "pdf"}, about: "What the bounds are for."}
	return []*function{{
		name: "model_summary", required: []string{"model"}, params: withCovariates(only, typeParam, lineupParam, sellerValueParam),
		columns: []string{"name", "n", "type", "value", "se", "lower", "upper"},
		about: "A model's main numbers: for all bids, where n is NULL, and then for each n.\n" +
			"se and the interval need 'boot', and are for the fit's own seller value at the mean of the covariates.",
		example: "SELECT name, value FROM model_summary((SELECT gpv_fit(bid, n) FROM bids)) WHERE n IS NULL",
		table: lists(func(m *model.Model, c *call) (bridge.Rows, error) {
			rows, err := m.Summary(&c.query)
			return bridge.Rows{Len: len(rows), Fill: func(row int, cells []bridge.Value) {
				r := rows[row]
				cells[0], cells[1], cells[2] = bridge.TextValue(r.Name), count(r.N), textOrNull(r.Type)
				fill(cells[3:], r.Value, r.SE, r.Lower, r.Upper)
			}}, err
		}),
	}, {
		name: "model_curve", required: []string{"model"},
		params:  withCovariates(countParam, typeParam, lineupParam, ofParam, bounds, param{name: "points", kind: aWhole, about: "The number of rows (99)."}),
		columns: []string{"n", "type", "rank", "x", "pdf", "lower", "upper", "band_lower", "band_upper"},
		about: "A distribution at even ranks.\n" +
			"The bounds need 'boot'. They are pointwise on ranks 0.01 to 0.99, and then uniform on ranks 0.05 to 0.95.",
		example: "SELECT rank, x, pdf FROM model_curve((SELECT gpv_fit(bid, n) FROM bids), 'points', 3)",
		table: lists(func(m *model.Model, c *call) (bridge.Rows, error) {
			points, err := m.LazyCurve(&c.query, int(c.whole("points", 99)), bounds.choices[c.choice("bounds")])
			n, bidders := count(c.query.N), textOrNull(strings.Clone(c.query.Type))
			return bridge.Rows{Len: points.Len, Fill: func(row int, cells []bridge.Value) {
				p := points.At(row)
				cells[0], cells[1] = n, bidders
				fill(cells[2:], p.Rank, p.X, p.PDF, p.Lower, p.Upper, p.BandLower, p.BandUpper)
			}}, err
		}),
	}}
}
