package sqlfuncs

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"

	"github.com/auctiondb/auctiondb/core/model"
	"github.com/auctiondb/auctiondb/internal/bridge"
)

func posteriors() []*function {
	params := withCovariates(param{name: "n", kind: aWhole, about: "The auction's recorded count (its number of bids)."},
		bidderTypeParam, rowLineupParam, instrumentParam, actualParam)
	for i := range params {
		params[i].byRow = true
	}
	return []*function{{
		name: "model_posterior", required: []string{"model", "bid"}, params: params,
		about: "What is hidden about one auction, as JSON for json_each; use it with GROUP BY auction.\n" +
			`For latent_fit it is [{"n", "probability"}], and for asym_fit [{"bid", "type", "probability", "value"}]. ` +
			"It needs all of the model's covariates, and is NULL for an auction that the model cannot explain.",
		example: "SELECT auction, model_posterior((SELECT asym_fit(bid, n, 'auction', auction) FROM bids WHERE n = 2), bid) FROM bids WHERE auction = 1 GROUP BY auction",
		reducer: posterior,
	}}
}

func posterior(f *function, s *session, columns []bridge.Column) (bridge.Value, error) {
	if columns == nil {
		return bridge.NullValue(), nil
	}
	c := &fitCall{columns: columns}
	if err := c.start(f, s); err != nil || isNull(c.Args[0]) {
		return bridge.NullValue(), err
	}
	for row := range columns[0].Len() {
		if !columns[0].Constant() && label(columns[0].At(row)) != label(c.Args[0]) {
			return bridge.Value{}, errors.New("the model changes between the rows of one auction; add it to GROUP BY")
		}
	}
	m, err := s.uncached(c.Args[0])
	if err != nil {
		return bridge.Value{}, err
	}
	a, err := c.auction()
	if err != nil {
		return bridge.Value{}, err
	}
	chances, err := m.Posterior(a)
	if err != nil || chances == nil {
		return bridge.NullValue(), err
	}
	rows := make([]any, len(chances))
	for i, chance := range chances {
		if rows[i] = (countChance{chance.N, chance.Probability}); chance.Type != "" {
			own := typeChance{chance.Bid, chance.Type, chance.Probability, &chance.Value}
			if math.IsNaN(chance.Value) {
				own.Value = nil
			}
			rows[i] = own
		}
	}
	text, err := json.Marshal(rows)
	return bridge.TextValue(string(text)), err
}

type countChance struct {
	N           int     `json:"n"`
	Probability float64 `json:"probability"`
}

type typeChance struct {
	Bid         float64  `json:"bid"`
	Type        string   `json:"type"`
	Probability float64  `json:"probability"`
	Value       *float64 `json:"value"`
}

// auction reads the rows of one. A row with a NULL bid or covariate is skipped.
func (c *fitCall) auction() (a model.Auction, err error) {
	seen := map[string]string{}
	for row := range c.columns[1].Len() {
		var o model.Observed
		if o.Bid, err = number(c.columns[1].At(row), "@bid"); err != nil {
			return a, err
		}
		for _, p := range c.pairs {
			value := p.value
			if p.place >= 0 {
				value = c.columns[p.place].At(row)
			}
			covariate := p.param.name != p.name
			switch before, known := seen[p.name]; {
			case isNull(value) && covariate:
				o.Bid = math.NaN()
			case isNull(value):
			case !covariate && p.name != "type" && known && before != label(value):
				return a, fmt.Errorf("'%s' changes between the rows of one auction, from %q to %s; use GROUP BY auction", p.name, before, quote(value))
			default:
				if seen[p.name] = label(value); err == nil {
					err = describe(&a, &o, p, value)
				}
			}
		}
		if err != nil {
			return a, err
		}
		if !math.IsNaN(o.Bid) {
			a.Bids = append(a.Bids, o)
		}
	}
	return a, nil
}

// describe adds one pair to an auction or to one of its bids.
func describe(a *model.Auction, o *model.Observed, p pair, value bridge.Value) (err error) {
	var x float64
	switch p.param.name {
	case "type":
		o.Type = label(value)
	case "lineup":
		a.Lineup = label(value)
	case "n":
		a.N, err = bidders(value)
	case "actual":
		a.Actual, err = bidders(value)
	case "instrument":
		x, err = number(value, p.name)
		a.Instrument = &x
	case "x.NAME":
		x, err = number(value, p.name)
		o.Covariates = append(o.Covariates, model.Covariate{Name: p.name, Number: x})
	case "i.NAME":
		o.Covariates = append(o.Covariates, model.Covariate{Name: p.name, Level: label(value)})
	}
	return err
}
