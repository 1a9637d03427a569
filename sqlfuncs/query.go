package sqlfuncs

import (
	"github.com/auctiondb/auctiondb/core/model"
	"github.com/auctiondb/auctiondb/internal/bridge"
)

// The pairs that readers share.
var (
	countParam = param{name: "n", kind: aWhole, about: "The number of bidders. Without it, all counts are pooled."}
	ofParam    = param{name: "of", kind: aLabel, about: "Which distribution to read: 'value' (default) or 'bid', or where the model has them 'belief', 'shock', " +
		"'utility' (whose CDF is the utility of a surplus), or 'lower' and 'upper' for the bounds on the CDF."}
	typeParam       = param{name: "type", kind: aLabel, about: "A type of bidder, in a model that has them. Without it, all are pooled."}
	lineupParam     = param{name: "lineup", kind: aLabel, about: "The types of all bidders, as 'strong,weak,weak', in a model from asym_fit."}
	volumeParam     = param{name: "volume", kind: aPositive, about: "The auction's volume, in a model that was fitted with it."}
	ownReserveParam = param{name: "reserve", about: "The reserve that the bid was made under. Needed if it differed between the fitted auctions."}
	reserveParam    = param{name: "reserve", about: "A reserve in place of the model's. In procurement it is a ceiling."}
)

// withCovariates adds the model's covariates to a reader's pairs.
func withCovariates(params ...param) []param {
	return append(params,
		param{name: "x.NAME", about: "A numeric covariate of the model."},
		param{name: "i.NAME", kind: aLabel, about: "A categorical covariate of the model. A level that the fit never saw gives NULL."})
}

// open returns the model in the first argument, and fills in c.query. The model
// is nil if that argument or a pair is NULL.
func (s *session) open(c *call) (*model.Model, error) {
	if isNull(c.Args[0]) {
		return nil, nil
	}
	m, err := s.model(c.Args[0], c.Statement, c.Constant)
	if err != nil || c.hasNull {
		return nil, err
	}
	return m, c.fillQuery()
}

func (c *call) fillQuery() (err error) {
	q := &c.query
	*q = model.Query{Covariates: q.Covariates[:0]}
	for i := range c.pairs {
		switch p := &c.pairs[i]; p.param.name {
		case "x.NAME":
			q.Covariates = append(q.Covariates, model.Covariate{Name: p.name, Number: p.number})
		case "i.NAME":
			q.Covariates = append(q.Covariates, model.Covariate{Name: p.name, Level: label(p.value)})
		case "n":
			q.N, err = bidders(p.value)
		case "of":
			q.Of = label(p.value)
		case "type":
			q.Type = label(p.value)
		case "lineup":
			q.Lineup = label(p.value)
		case "volume":
			q.Volume = &p.number
		case "reserve":
			q.Reserve = &p.number
		case "seller_value":
			q.SellerValue = &p.number
		}
	}
	return err
}

// reads makes a scalar function of one that reads a number from a model.
func reads(read func(*model.Model, *call) (float64, error)) func(*session, *call) (bridge.Value, error) {
	return func(s *session, c *call) (bridge.Value, error) {
		m, err := s.open(c)
		if m == nil || err != nil {
			return bridge.NullValue(), err
		}
		x, err := read(m, c)
		return finite(x), err
	}
}

// lists makes a table-valued function of one that lists rows of a model. It has
// no rows if any argument is NULL.
func lists(list func(*model.Model, *call) (bridge.Rows, error)) func(*session, *call) (bridge.Rows, error) {
	return func(s *session, c *call) (bridge.Rows, error) {
		m, err := s.open(c)
		if m == nil || err != nil {
			return bridge.Rows{}, err
		}
		return list(m, c)
	}
}
