package sqlfuncs

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/model"
	"github.com/auctiondb/auctiondb/internal/bridge"
)

var (
	sideParam = param{name: "side", kind: aChoice, choices: []string{"sale", "procurement"},
		about: "In procurement the lowest bid wins, and a value is a cost."}
	sellerValueParam = param{name: "seller_value",
		about: "What no sale is worth: 0 in a sale. In procurement, the buyer's cost of not awarding, with no default."}
	levelParam = param{name: "level", kind: aPositive, about: "Confidence level (0.95)."}
	seedParam  = param{name: "seed", kind: aWhole, about: "Seed of the random draws (1)."}
)

// sharedParams are those of every estimator.
func sharedParams() []param {
	side := sideParam
	side.about += " Required in a database that records a procurement import."
	return []param{
		side,
		{name: "auction", kind: aLabel, byRow: true, about: "Auction id, of any type. With it, a NULL n is the auction's number of rows."},
		{name: "x.NAME", byRow: true, about: "A numeric covariate."},
		{name: "i.NAME", kind: aLabel, byRow: true, about: "A categorical covariate, with an effect for each level."},
		{name: "index", kind: aChoice, choices: []string{"log", "linear"}, about: "Whether covariates scale the bid or shift it."},
		{name: "at.NAME", about: "Fit locally, around this value of x.NAME."},
		{name: "outliers", kind: aChoice, choices: []string{"drop", "keep"}, about: "Whether to set aside bids far outside a robust fence."},
		{name: "trim", about: "Instead of the fence, drop this share of bids at each end, after a regression on all rows."},
		sellerValueParam,
		{name: "weight", byRow: true, about: "The number of bids that the row stands for."},
		{name: "boot", kind: aWhole, about: "Bootstrap draws of whole auctions, for intervals and bands (0). Needs auction."},
		levelParam,
		seedParam,
	}
}

// testParams are sharedParams for a test, which needs draws and has no intervals.
func testParams(draws string) []param {
	params := without(sharedParams(), "level")
	params[slices.IndexFunc(params, func(p param) bool { return p.name == "boot" })] = param{name: "boot", kind: aCount, about: draws + " (499)."}
	return params
}

// without leaves out the shared arguments that a function does not use.
func without(params []param, names ...string) []param {
	return slices.DeleteFunc(params, func(p param) bool { return slices.Contains(names, p.name) })
}

// fit is an estimator's work, which runs off SQLite's thread.
type fit func(context.Context) (*model.Model, error)

// fitCall is an estimator's call, with the shared arguments read.
type fitCall struct {
	call
	columns []bridge.Column
	sample  auction.Sample
	options auction.Options
	// extras and labels are what varies by row, but is not part of every sample.
	extras map[string][]float64
	labels map[string]*auction.Categorical
}

// estimate runs an estimator on one group.
func (s *session) estimate(f *function, columns []bridge.Column) (bridge.Value, error) {
	c := &fitCall{columns: columns, extras: map[string][]float64{}, labels: map[string]*auction.Categorical{}}
	if columns != nil {
		if err := c.read(f, s); err != nil {
			return bridge.Value{}, err
		}
	}
	var done, total atomic.Int64
	c.options.Progress = func(d, t int) { done.Store(int64(d)); total.Store(int64(t)) }

	var m *model.Model
	var reported bool
	err := s.conn.Work(func(ctx context.Context) error {
		if columns != nil {
			if err := c.readSample(ctx); err != nil {
				return err
			}
		}
		work, err := f.estimator(c)
		if err == nil {
			m, err = work(ctx)
		}
		return err
	}, func() {
		if d, t := done.Load(), total.Load(); s.progress != nil && d < t {
			s.progress(int(d), int(t))
			reported = true
		}
	})
	if reported {
		s.progress(int(total.Load()), int(total.Load()))
	}
	if err != nil {
		return bridge.Value{}, err
	}
	return bridge.TextValue(m.String()), nil
}

// start reads the arguments as the first row has them.
func (c *fitCall) start(f *function, s *session) error {
	for i := range c.columns {
		c.Args = append(c.Args, c.columns[i].At(0))
	}
	if err := c.parse(f, s); err != nil {
		return err
	}
	return c.checkConstants(len(f.required))
}

// read takes the settings. The rows are left to readSample, which can be interrupted.
func (c *fitCall) read(f *function, s *session) error {
	if err := c.start(f, s); err != nil {
		return err
	}
	if c.find("side") == nil {
		if err := s.checkDefaultSide(); err != nil {
			return err
		}
	}
	c.options = auction.Options{
		Side:         auction.Side(c.choice("side")),
		Index:        auction.Index(c.choice("index")),
		KeepOutliers: c.choice("outliers") == 1 || c.find("trim") != nil,
		Trim:         c.number("trim", 0),
		SellerValue:  c.optional("seller_value"),
		Boot:         int(c.whole("boot", 0)),
		Level:        c.number("level", 0),
		Seed:         new(c.whole("seed", 1)),
		At:           map[string]float64{},
	}
	for _, p := range c.pairs {
		if name, local := strings.CutPrefix(p.name, "at."); local {
			c.options.At[name] = p.number
		}
	}
	return nil
}

// checkConstants refuses a name or a setting that changes between rows.
func (c *fitCall) checkConstants(required int) error {
	for i := required; i < len(c.columns); i++ {
		column, what, fix := &c.columns[i], fmt.Sprintf("the name in argument %d", i+1), "write names as constants in quotes"
		same := func(v bridge.Value) bool { return label(v) == label(c.Args[i]) }
		if (i-required)%2 == 1 {
			what, fix = quote(c.Args[i-1]), "it is a setting of the whole fit, so give one value or add it to GROUP BY"
			if p := c.find(c.Args[i-1].Text()); p != nil {
				if p.byRow {
					continue
				}
				fix += p.varies
				same = func(v bridge.Value) bool {
					x, err := p.read(p.name, v)
					return err == nil && x == p.number && (p.word == "" || (label(v) == p.word) == (label(p.value) == p.word))
				}
			}
		}
		for row := 1; !column.Constant() && row < column.Len(); row++ {
			if v := column.At(row); !same(v) {
				return fmt.Errorf("%s changes between rows, from %s to %s; %s", what, quote(c.Args[i]), quote(v), fix)
			}
		}
	}
	return nil
}
