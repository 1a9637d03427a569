package bootstrap

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/model"
)

// Collector gathers, from each draw, every number that a reader gives bounds for.
type Collector struct {
	scopes        []scope
	distributions []string
	index         *record.Index
	series        []series
	effects       [][]moments
}

// scope is one count and type, or a pool of them, and the points at which the estimate has each
// of record.BandShares.
type scope struct {
	n        int
	bidders  string
	names    []string    // of summary rows
	ranks, x [][]float64 // by distribution
	reserves []float64
}

// moments are enough for a category's effects, which may be too many to keep.
type moments struct{ count, sum, squares float64 }

// Reading is what a Collector takes from one draw.
type Reading struct {
	numbers []float64
	index   *record.Index
}

// NewCollector prepares for draws around a fit, for the pool and some counts. Once ctx is
// cancelled, it and every method return early, with results that mean nothing.
func NewCollector(ctx context.Context, m *model.Model, r *record.Record, counts []int) *Collector {
	c := &Collector{index: r.Index, distributions: m.Distributions()}
	types := append([]string{""}, m.Types()...)
	for i := 0; i < len(types)*(1+len(counts)) && ctx.Err() == nil; i++ {
		s := scope{n: append([]int{0}, counts...)[i/len(types)], bidders: types[i%len(types)]}
		s.ranks, s.x = make([][]float64, len(c.distributions)), make([][]float64, len(c.distributions))
		for _, row := range s.summary(m) {
			tally := slices.ContainsFunc(r.Tallies, func(t record.Stat) bool { return t.Name == row.Name })
			if !tally && row.Name != "reserve_edge" {
				s.names = append(s.names, row.Name)
			}
		}
		market, _ := m.Market(s.query("")) // a model that has none gives NaN
		for _, share := range record.BandShares {
			s.reserves = append(s.reserves, market.Reserve(share))
		}
		for j, of := range c.distributions {
			d, _ := m.Distribution(s.query(of))
			from, to := d.Identified()
			for _, share := range record.BandShares {
				rank := min(from+share*(to-from), to)
				s.ranks[j], s.x[j] = append(s.ranks[j], rank), append(s.x[j], d.Quantile(rank))
			}
		}
		c.scopes = append(c.scopes, s)
	}
	return c
}

// Bytes is about how much is kept of each draw.
func (c *Collector) Bytes() int {
	numbers := len(c.scopes) * (3*len(c.distributions) + 2) * len(record.BandShares)
	for _, s := range c.scopes {
		numbers += len(s.names)
	}
	return 4 * numbers
}

// Start takes the fit's own numbers, and makes room for the draws.
func (c *Collector) Start(ctx context.Context, m *model.Model, r *record.Record, draws int) {
	for _, estimate := range c.Read(ctx, m, r).numbers {
		c.series = append(c.series, newSeries(estimate, draws))
	}
	if r.Index != nil {
		for _, factor := range r.Index.Factors {
			c.effects = append(c.effects, make([]moments, len(factor.Levels)))
		}
	}
}

func (s *scope) query(of string) *model.Query { return &model.Query{N: s.n, Type: s.bidders, Of: of} }

func (s *scope) summary(m *model.Model) []model.Row {
	rows, _ := m.Rows(s.query(""))
	return rows
}

// Read takes the numbers of one draw, in the order in which Bands uses them. It
// may run on many goroutines.
func (c *Collector) Read(ctx context.Context, m *model.Model, r *record.Record) Reading {
	numbers := make([]float64, 0, len(c.series))
	for _, s := range c.scopes {
		if ctx.Err() != nil {
			return Reading{}
		}
		rows := s.summary(m)
		for _, name := range s.names {
			value := math.NaN()
			if i := slices.IndexFunc(rows, func(row model.Row) bool { return row.Name == name }); i >= 0 {
				value = rows[i].Value
			}
			numbers = append(numbers, value)
		}
		for j, of := range c.distributions {
			d, _ := m.Distribution(s.query(of))
			from, to := d.Identified() // a draw's reserve may hide more values
			for _, rank := range s.ranks[j] {
				numbers = append(numbers, d.Quantile(min(max(rank, from), to)))
			}
			for _, read := range []func(float64) float64{d.CDF, d.PDF} {
				for _, x := range s.x[j] {
					numbers = append(numbers, read(x))
				}
			}
		}
		market, _ := m.Market(s.query(""))
		start, size := len(numbers), len(s.reserves)
		numbers = append(numbers, make([]float64, 2*size)...)
		for k := range s.reserves {
			outcome := market.Outcome(&s.reserves[k])
			numbers[start+k], numbers[start+size+k] = outcome.Revenue, 1-outcome.SaleProbability
		}
	}
	if r.Index != nil {
		for _, slope := range r.Index.Slopes {
			numbers = append(numbers, slope.Coefficient)
		}
	}
	return Reading{numbers, r.Index}
}

// Add keeps one draw.
func (c *Collector) Add(reading Reading) {
	for i, x := range reading.numbers {
		c.series[i].add(x)
	}
	for f, levels := range c.effects {
		for level := range levels {
			distance := float64(reading.index.Factors[f].Effects[level] - c.index.Factors[f].Effects[level])
			if m := &levels[level]; !math.IsNaN(distance) {
				m.count, m.sum, m.squares = m.count+1, m.sum+distance, m.squares+distance*distance
			}
		}
	}
}

// Bands sums up the draws at a confidence level.
func (c *Collector) Bands(ctx context.Context, level float64) *record.Bands {
	bands := &record.Bands{Level: level}
	rest, points := c.series, len(record.BandShares)
	take := func(count int) (taken []series) {
		taken, rest = rest[:count], rest[count:]
		return taken
	}
	for _, s := range c.scopes {
		if ctx.Err() != nil {
			return nil
		}
		for i, row := range take(len(s.names)) {
			spread := row.spread(level)
			if strings.HasPrefix(s.names[i], "mean_value") {
				// The mean leans on the highest bid, which a draw can only lower.
				spread.upper = max(spread.upper, -spread.lower)
				spread.lower = -spread.upper
			}
			bands.Intervals = append(bands.Intervals, record.Interval{
				Name: s.names[i], N: s.n, Type: s.bidders, SE: record.Number(spread.se),
				Lower: record.Number(row.estimate + spread.lower), Upper: record.Number(row.estimate + spread.upper),
			})
		}
		for _, of := range c.distributions {
			curves := record.CurveBands{N: s.n, Type: s.bidders, Of: of}
			for _, to := range []*record.Band{&curves.X, &curves.CDF, &curves.PDF} {
				*to, _ = band(take(points), level, false)
			}
			bands.Curves = append(bands.Curves, curves)
		}
		revenue := take(points)
		if noSale := take(points); !math.IsNaN(s.reserves[0]) {
			bands.Revenue = append(bands.Revenue, revenueBands(s.n, revenue, noSale, level))
		}
	}
	for j := 0; j < len(rest) && ctx.Err() == nil; j++ {
		bands.SlopeErrors = append(bands.SlopeErrors, record.Number(rest[j].spread(level).se))
		for k := range rest {
			bands.SlopeCorrelations = append(bands.SlopeCorrelations, correlation(&rest[j], &rest[k]))
		}
	}
	for _, levels := range c.effects {
		errors := make(record.Floats, len(levels))
		for level, m := range levels {
			errors[level] = math.Sqrt(max(m.squares-m.sum*m.sum/m.count, 0) / (m.count - 1))
		}
		bands.EffectErrors = append(bands.EffectErrors, errors)
	}
	return bands
}

func revenueBands(n int, revenue, noSale []series, level float64) record.RevenueBands {
	bands := record.RevenueBands{N: n}
	var spreads []spread
	bands.Revenue, spreads = band(revenue, level, true)
	for k := range revenue {
		other := noSale[k].spread(level)
		bands.RevenueSE, bands.NoSaleSE = append(bands.RevenueSE, spreads[k].se), append(bands.NoSaleSE, other.se)
		bands.RevenueShift, bands.NoSaleShift = append(bands.RevenueShift, spreads[k].mean), append(bands.NoSaleShift, other.mean)
		bands.Correlation = append(bands.Correlation, correlation(&revenue[k], &noSale[k]))
	}
	return bands
}
