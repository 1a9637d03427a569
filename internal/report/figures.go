package report

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/auctiondb/auctiondb/internal/chart"
	"github.com/auctiondb/auctiondb/internal/sqltext"
)

// A Figure is a chart of a model, with the SQL that gives its numbers.
type Figure struct {
	Chart   chart.Chart
	Caption string
	SQL     string
}

// A view is a fit, or its part for one count.
type view struct {
	*fit
	n           int      // or 0 for all
	sellerValue *float64 // or nil for the fit's own
}

func (v view) terms() terms { return termsFor(v.procurement()) }

// arguments starts a call of a reader.
func (v view) arguments() string {
	if v.n == 0 {
		return v.ref
	}
	return v.ref + pair("n", strconv.Itoa(v.n))
}

// A curve is a series that one query gives, as rows of x, y, lower and upper.
type curve struct{ name, query string }

func (v view) figure(ctx context.Context, x, y chart.Axis, curves []curve) (Figure, error) {
	figure := Figure{Chart: chart.Chart{X: x, Y: y}}
	var queries []string
	for _, c := range curves {
		points, err := v.points(ctx, c.query)
		if err != nil {
			return figure, err
		}
		queries = append(queries, c.query)
		figure.Chart.Series = append(figure.Chart.Series, chart.Series{Name: c.name, Points: points})
	}
	figure.SQL = v.script(queries...)
	return figure, nil
}

func (f *fit) points(ctx context.Context, query string) ([]chart.Point, error) {
	rows, err := f.conn.QueryContext(ctx, query)
	if err != nil {
		return nil, err
	}
	defer func() { _ = rows.Close() }()
	columns, err := rows.Columns()
	var points []chart.Point
	for err == nil && rows.Next() {
		x, y, lower, upper := unknown, unknown, unknown, unknown
		err = rows.Scan([]any{&x, &y, &lower, &upper}[:len(columns)]...)
		points = append(points, chart.Point{X: float64(x), Y: float64(y), Lower: float64(lower), Upper: float64(upper)})
	}
	if err != nil {
		return nil, err
	}
	return points, rows.Err()
}

// focus limits the x axis to three interquartile ranges beyond the quartiles, so
// that a long tail cannot squeeze the rest. The points of a series are at even ranks.
func (f *Figure) focus(include ...float64) {
	var xs []float64
	for _, s := range f.Chart.Series {
		for _, p := range s.Points {
			if !math.IsNaN(p.X + p.Y) {
				xs = append(xs, p.X)
			}
		}
	}
	if slices.Sort(xs); len(xs) < 4 {
		return
	}
	first, last := xs[0], xs[len(xs)-1]
	low, high := xs[len(xs)/4], xs[len(xs)*3/4]
	low, high = max(first, low-3*(high-low)), min(last, high+3*(high-low))
	for _, x := range include {
		if !math.IsNaN(x) {
			low, high = min(low, x), max(high, x)
		}
	}
	if low < high && (low > first || high < last) {
		f.Chart.X.Min, f.Chart.X.Max = low, high
		f.Caption += " The axis stops short of a long tail."
	}
}

func (f *Figure) hasBand() bool {
	return slices.ContainsFunc(f.Chart.Series, func(s chart.Series) bool {
		return slices.ContainsFunc(s.Points, func(p chart.Point) bool { return !math.IsNaN(p.Lower) })
	})
}

// A part is one of the distributions that a model's figure compares.
type part struct{ name, arguments string }

// parts returns the model's types of bidder, its two bounds, or its values and bids.
func (v view) parts() []part {
	switch values := capital(v.terms().Values); {
	case v.bounded():
		return []part{{"Lower bound", pair("of", "'lower'")}, {"Upper bound", pair("of", "'upper'")}}
	case v.types() != nil:
		return v.types()
	case v.Kind() == "defined" && v.n == 0:
		return []part{{values, ""}}
	default:
		return []part{{values, ""}, {"Bids", pair("of", "'bid'")}}
	}
}

// types is nil if the model has none, or too many to tell apart.
func (v view) types() (parts []part) {
	if len(v.Types()) <= chart.MaxSeries {
		for _, t := range v.Types() {
			parts = append(parts, part{"Type " + t, pair("type", sqltext.Literal(t))})
		}
	}
	return parts
}

func (f *fit) bounded() bool { return slices.Contains(f.Distributions(), "lower") }

// distribution draws the density if what is "pdf", and the CDF if it is "cdf".
func (v view) distribution(ctx context.Context, what string) (Figure, error) {
	column, y := "pdf", chart.Axis{Label: "Density", Zero: true}
	if what == "cdf" {
		column, y = "rank", chart.Axis{Label: "Share at or below", Max: 1, Percent: true}
	}
	var curves []curve
	x := chart.Axis{Label: capital(v.terms().Value)}
	for _, p := range v.parts() {
		bounds, arguments := ", lower, upper", p.arguments+pair("bounds", "'"+what+"'")
		if p.name == "Bids" {
			bounds, arguments, x.Label = "", p.arguments, x.Label+" or bid"
		}
		curves = append(curves, curve{p.name, fmt.Sprintf("SELECT x, %s%s\nFROM model_curve(%s%s, 'points', 199)", column, bounds, v.arguments(), arguments)})
	}
	figure, err := v.figure(ctx, x, y, curves)
	if figure.hasBand() {
		figure.Caption = " The shade is a pointwise confidence interval."
	}
	figure.focus()
	return figure, err
}

// counts returns the view's count, or else the few that have most bids.
func (v view) counts(ctx context.Context) ([]int, error) {
	if v.n != 0 {
		return []int{v.n}, nil
	}
	var counts []int
	err := v.conn.SelectContext(ctx, &counts, "SELECT n FROM model_summary("+v.ref+
		") WHERE name IN ('bids', 'share') AND n > 1 AND type IS NULL GROUP BY n ORDER BY max(value) DESC, n LIMIT 4")
	if slices.Sort(counts); len(counts) == 0 {
		counts = []int{2, 3, 5}
	}
	return counts, err
}

// bids draws the bid against the value.
func (v view) bids(ctx context.Context) (Figure, error) {
	counts, err := v.counts(ctx)
	if err != nil {
		return Figure{}, err
	}
	parts := []part{{}}
	if types := v.types(); types != nil {
		parts, counts = types, counts[:1]
	}
	var curves []curve
	for _, n := range counts {
		for _, p := range parts {
			name, arguments := strings.TrimPrefix(fmt.Sprintf("%s, %d bidders", p.name, n), ", "), view{fit: v.fit, n: n}.arguments()+p.arguments
			curves = append(curves, curve{name, fmt.Sprintf("SELECT v.x AS %s, b.x AS bid\nFROM model_curve(%s) v\nJOIN model_curve(%[2]s, 'of', 'bid') b USING (rank) ORDER BY rank",
				v.terms().Value, arguments)})
		}
	}
	figure, err := v.figure(ctx, chart.Axis{Label: capital(v.terms().Value)}, chart.Axis{Label: "Bid"}, curves)
	figure.focus()
	low, high := math.Inf(1), math.Inf(-1)
	for _, s := range figure.Chart.Series {
		for _, p := range s.Points {
			if !math.IsNaN(p.X + p.Y) {
				low, high = min(low, p.X, p.Y), max(high, p.X, p.Y)
			}
		}
	}
	figure.Chart.Series = append(figure.Chart.Series,
		chart.Series{Name: "Bid = " + v.terms().Value, Mark: chart.Guide, Points: []chart.Point{chart.At(low, low), chart.At(high, high)}})
	return figure, err
}

// revenue draws the outcome of each reserve, and marks the best.
func (v view) revenue(ctx context.Context) (Figure, error) {
	t, arguments := v.terms(), v.arguments()
	if v.sellerValue != nil {
		arguments += pair("seller_value", exactly(*v.sellerValue))
	}
	best, bestQuery := unknown, "SELECT model_reserve("+arguments+") AS best"
	if err := v.conn.GetContext(ctx, &best, bestQuery); err != nil && v.procurement() && strings.Contains(err.Error(), "seller_value") {
		return Figure{}, errors.New("the buyer's cost under a ceiling depends on the cost of not awarding; add --seller-value, or fit with 'seller_value'")
	} else if err != nil {
		return Figure{}, err
	}
	label := "Expected " + t.Revenue
	figure, err := v.figure(ctx, chart.Axis{Label: capital(t.Reserve)}, chart.Axis{Label: label},
		[]curve{{label, "SELECT reserve, revenue, band_lower, band_upper\nFROM model_outcomes(" + arguments + ") WHERE exclusion <= 0.8"}})
	if err != nil {
		return figure, err
	}
	if figure.hasBand() {
		figure.Caption = " The shade is a confidence band for the whole curve."
	}
	figure.focus(float64(best))
	if best.known() {
		revenue := unknown
		err = v.conn.GetContext(ctx, &revenue, "SELECT revenue FROM model_outcomes("+arguments+", 'reserve', ?)", float64(best))
		figure.Chart.Series = append(figure.Chart.Series,
			chart.Series{Name: "Best " + t.Reserve, Mark: chart.Dots, Points: []chart.Point{chart.At(float64(best), float64(revenue))}})
		figure.SQL += "\n\n" + bestQuery + ";"
	}
	return figure, err
}
