package sqlfuncs

import (
	"fmt"
	"math"

	"github.com/auctiondb/auctiondb/core/model"
	"github.com/auctiondb/auctiondb/internal/bridge"
)

func readers() []*function {
	side := sideParam
	side.noDefault = true
	side.about = "For the fit of bids. The default is the side recorded at import, or else 'sale'."
	distribution := withCovariates(countParam, typeParam, lineupParam, ofParam)
	return []*function{{
		name: "gpv_value", required: []string{"bid", "n"}, params: withCovariates(side, ownReserveParam, typeParam, lineupParam, volumeParam), flags: bridge.Caches | bridge.Lines,
		about: "The value behind a bid, with no set-up.\n" +
			"It uses the model saved as 'default', or else fits all of the table or view bids, and refits when the data change. " +
			"It cannot see the query's FROM or WHERE.",
		example: "SELECT auction, bid, gpv_value(bid, n) AS value FROM bids LIMIT 3",
		scalar: func(s *session, c *call) (bridge.Value, error) {
			if c.hasNull {
				return bridge.NullValue(), nil
			}
			key := modelName{name: "default"}
			if p := c.find("side"); p != nil {
				key.side = p.choices[int(p.number)]
			}
			m, err := s.lookUp(key, c.Statement)
			if err == nil {
				err = c.fillQuery()
			}
			if err != nil {
				return bridge.Value{}, err
			}
			return s.value(m, c, 0)
		},
	}, {
		name: "model_value", required: []string{"model", "bid", "n"}, params: withCovariates(ownReserveParam, typeParam, lineupParam, volumeParam), flags: bridge.Caches | bridge.Lines,
		about: "The value behind a bid; in procurement, the cost.\n" +
			"It needs all of the model's covariates, and is NULL outside the fitted range of bids for that n. Under a shock it is the posterior mean.",
		example: "SELECT model_value(gpv_fit(bid, n), 100, 3) FROM bids",
		scalar: func(s *session, c *call) (bridge.Value, error) {
			m, err := s.open(c)
			if m == nil || err != nil {
				return bridge.NullValue(), err
			}
			return s.value(m, c, 1)
		},
	}, {
		name: "model_bid", required: []string{"model", "value", "n"}, params: withCovariates(reserveParam, typeParam, lineupParam, volumeParam), flags: bridge.Caches,
		about: "The equilibrium bid of a value, also under another reserve or for an n never observed.\n" +
			"It needs all of the model's covariates, and is NULL if that value does not bid or is outside the fitted values.",
		example: "SELECT model_bid(model_define('values', 'uniform(0,1)'), 0.8, 2, 'reserve', 0.5)",
		scalar: reads(func(m *model.Model, c *call) (float64, error) {
			return forBidder(m, c, 1, "@value", (*model.Model).Bid)
		}),
	}, {
		name: "model_cdf", required: []string{"model", "x"}, params: distribution, flags: bridge.Caches,
		about:   "The share of values at or below x.\nNULL where it is not identified, as below a binding reserve.",
		example: "SELECT model_cdf(gpv_fit(bid, n), 100) FROM bids",
		scalar:  reads(atPoint("@x", model.Distribution.CDF)),
	}, {
		name: "model_pdf", required: []string{"model", "x"}, params: distribution, flags: bridge.Caches,
		about:   "The density of values at x.",
		example: "SELECT model_pdf(gpv_fit(bid, n), 100, 'of', 'bid', 'n', 3) FROM bids",
		scalar:  reads(atPoint("@x", model.Distribution.PDF)),
	}, {
		name: "model_quantile", required: []string{"model", "p"}, params: distribution, flags: bridge.Caches,
		about:   "The value with a share p of values at or below it.",
		example: "SELECT model_quantile(gpv_fit(bid, n), 0.9) FROM bids",
		scalar: reads(func(m *model.Model, c *call) (float64, error) {
			if p, _ := number(c.Args[1], "@p"); p < 0 || p > 1 {
				return 0, fmt.Errorf("p is %s; give a share from 0 to 1, such as 0.5 for the median", quote(c.Args[1]))
			}
			return atPoint("@p", model.Distribution.Quantile)(m, c)
		}),
	}, {
		name: "model_mean", required: []string{"model"}, params: distribution, flags: bridge.Caches,
		about:   "The mean value.\nNULL if a binding reserve hides some of the values.",
		example: "SELECT model_mean(gpv_fit(bid, n), 'n', 4) FROM bids",
		scalar: reads(func(m *model.Model, c *call) (float64, error) {
			d, err := m.Distribution(&c.query)
			return d.Mean(), err
		}),
	}, {
		name: "model_stat", required: []string{"model", "name"}, params: withCovariates(countParam, typeParam, lineupParam, sellerValueParam), flags: bridge.Caches,
		about:   "One number of model_summary.",
		example: "SELECT model_stat(gpv_fit(bid, n), 'median_shading', 'n', 2) FROM bids",
		scalar: reads(func(m *model.Model, c *call) (float64, error) {
			if isNull(c.Args[1]) {
				return math.NaN(), nil
			}
			return m.Stat(label(c.Args[1]), &c.query)
		}),
	}}
}

// value reads the value behind the bid in the argument first. Once a model has
// served enough rows to repay the copy, the bridge gets its line.
func (s *session) value(m *model.Model, c *call, first int) (bridge.Value, error) {
	const enough = 32
	value, err := forBidder(m, c, first, "@bid", (*model.Model).Value)
	if s.streak++; s.streakOf != m {
		s.streak, s.streakOf = 0, m
	}
	if s.streak >= enough && c.WantsLine() && err == nil && !math.IsNaN(value) && len(c.query.Covariates) == 0 && c.query.Reserve == nil {
		if bids, values := m.ValueTable(c.query.N); len(bids) > 1 {
			c.Offer(bridge.Line{X: bids, Y: values})
		}
		s.streak = 0
	}
	return finite(value), err
}

// forBidder reads an amount and then n, from the argument first on.
func forBidder(m *model.Model, c *call, first int, what string, read func(*model.Model, float64, *model.Query) (float64, error)) (float64, error) {
	x, err := number(c.Args[first], what)
	if err != nil || math.IsNaN(x) || isNull(c.Args[first+1]) {
		return math.NaN(), err
	}
	if c.query.N, err = bidders(c.Args[first+1]); err != nil {
		return 0, err
	}
	return read(m, x, &c.query)
}

// atPoint reads the query's distribution at the second argument.
func atPoint(what string, read func(model.Distribution, float64) float64) func(*model.Model, *call) (float64, error) {
	return func(m *model.Model, c *call) (float64, error) {
		x, err := number(c.Args[1], what)
		if err != nil || math.IsNaN(x) {
			return x, err
		}
		d, err := m.Distribution(&c.query)
		return read(d, x), err
	}
}
