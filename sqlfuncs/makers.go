package sqlfuncs

import (
	"errors"
	"fmt"
	"strings"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/model"
	"github.com/auctiondb/auctiondb/internal/bridge"
)

func makers() []*function {
	return []*function{{
		name: "model_save", required: []string{"name", "model"}, flags: bridge.Writes | bridge.Caches,
		about: "Saves a model under a name, in the table auctiondb_models, and returns the name.\n" +
			"It replaces any model of that name. It is the only function that writes, and no view or trigger may call it.",
		example: "SELECT model_save(region, gpv_fit(bid, n)) FROM bids GROUP BY region",
		scalar:  saveModel,
	}, {
		name: "model_define", flags: bridge.Deterministic,
		params: []param{
			{name: "values", kind: aLabel, about: "Required. uniform(a,b), power(a), linear(e), exponential(mean), lognormal(mu,sigma), " +
				"chisquare(df), weibull(shape,scale) or beta(a,b). On [0, 1], power has CDF x^a, and linear has density 1 + e(1 - 2x)."},
			sideParam, {name: "reserve", about: "A reserve. In procurement it is a ceiling."}, crraParam, sellerValueParam,
			{name: "belief", kind: aLabel, about: "The family that bidders take the values to be, on the same range (the true one)."},
			{name: "shock", kind: aLabel, about: "The family of a factor on all values of an auction, which its bidders see (none)."},
			{name: "entry_cost", about: "What a potential bidder pays to learn her value (0). Each enters with the chance that leaves no profit."},
		},
		about:   "A model from known primitives, for any number of bidders.",
		example: "SELECT model_reserve(model_define('values', 'exponential(1)'))",
		scalar:  defineModel,
	}, {
		name: "model_simulate", required: []string{"model", "auctions", "n"}, params: withCovariates(seedParam, reserveParam, lineupParam, volumeParam),
		columns: []string{"auction", "bidder", "n", "value", "bid"},
		about: "Auctions drawn from a model, with ids from 1.\n" +
			"bid is NULL for a bidder who does not enter or fails the reserve. So is value, if a fit does not identify it. " +
			"One seed gives the same values under any reserve, and independent ones for each n.",
		example: "SELECT * FROM model_simulate(model_define('values', 'uniform(0,1)'), 2, 3, 'reserve', 0.3)",
		table:   lists(simulate),
	}}
}

func saveModel(s *session, c *call) (bridge.Value, error) {
	if isNull(c.Args[0]) || isNull(c.Args[1]) {
		return bridge.NullValue(), nil
	}
	name := strings.Clone(label(c.Args[0]))
	if c.Args[0].Kind() == bridge.Blob || looksLikeModel(name) {
		return bridge.Value{}, fmt.Errorf("the name is %s; the name comes first, and is text that does not start with {", quote(c.Args[0]))
	}
	m, err := s.model(c.Args[1], c.Statement, 0)
	if err == nil {
		err = s.save(name, m)
	}
	return bridge.TextValue(name), err
}

func defineModel(_ *session, c *call) (bridge.Value, error) {
	values := c.find("values")
	switch {
	case c.hasNull:
		return bridge.NullValue(), nil
	case values == nil:
		return bridge.Value{}, errors.New("'values' is missing; write, for example, model_define('values', 'uniform(0,1)')")
	}
	m, err := model.Define(model.Primitives{
		Values: label(values.value), Side: auction.Side(c.choice("side")), CRRA: c.number("crra", 0),
		Belief: c.text("belief"), Shock: c.text("shock"),
		EntryCost: c.number("entry_cost", 0), Reserve: c.optional("reserve"), SellerValue: c.optional("seller_value"),
	})
	if err != nil {
		return bridge.Value{}, err
	}
	return bridge.TextValue(m.String()), nil
}

func simulate(m *model.Model, c *call) (bridge.Rows, error) {
	if isNull(c.Args[1]) || isNull(c.Args[2]) {
		return bridge.Rows{}, nil
	}
	auctions, err := whole(c.Args[1], "@auctions")
	if err == nil {
		c.query.N, err = bidders(c.Args[2])
	}
	if err != nil {
		return bridge.Rows{}, err
	}
	simulation, err := m.Simulate(&c.query, int(auctions), c.whole("seed", 1))
	if err != nil {
		return bridge.Rows{}, err
	}
	n := c.query.N
	return bridge.Rows{Len: simulation.Auctions * n, Fill: func(row int, cells []bridge.Value) {
		value, bid := simulation.Bidder(row/n, row%n)
		cells[0], cells[1], cells[2] = count(row/n+1), count(row%n+1), count(n)
		fill(cells[3:], value, bid)
	}}, nil
}
