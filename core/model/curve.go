package model

import (
	"fmt"
	"math"
	"slices"

	"github.com/auctiondb/auctiondb/core/internal/record"
)

// MaxPoints bounds the rows of Curve and of Market.Outcomes.
const MaxPoints = 1_000_000

// Point is one row of a curve.
type Point struct {
	Rank, X, PDF float64
	Bounds
}

// Curve returns the query's distribution at ranks 1/(points+1), 2/(points+1) and
// so on. The bounds are for the point at that rank if bounds is "x" or "", and
// for the "cdf" or the "pdf" at that point otherwise. A model that is not OK has
// no points.
func (m *Model) Curve(q *Query, points int, bounds string) ([]Point, error) {
	rows, err := m.LazyCurve(q, points, bounds)
	return rows.all(), err
}

// Lazy is rows that are worked out only when they are asked for, so that a caller can stop at any
// one. It does not keep its query.
type Lazy[T any] struct {
	Len int
	At  func(row int) T
}

func (l Lazy[T]) all() (rows []T) {
	for i := range l.Len {
		rows = append(rows, l.At(i))
	}
	return rows
}

// LazyCurve is Curve, a row at a time.
func (m *Model) LazyCurve(q *Query, points int, bounds string) (none Lazy[Point], err error) {
	if bounds != "" && bounds != "x" && bounds != "cdf" && bounds != "pdf" {
		return none, fmt.Errorf("'bounds' is '%s'; use 'x', 'cdf' or 'pdf'", bounds)
	}
	if err := checkPoints(points); err != nil {
		return none, err
	}
	d, err := m.Distribution(q)
	if err != nil || m.Status() != OK {
		return none, err
	}
	stored := m.curveBands(q)
	var margin float64
	if stored != nil && d.law != nil && q.Of != "shock" && q.Of != "utility" {
		margin = m.indexMargin(q)
	}
	from, to := d.Identified()
	return Lazy[Point]{points, func(i int) (p Point) {
		p.Rank = float64(i+1) / float64(points+1)
		p.X = d.Quantile(p.Rank)
		p.PDF, p.Bounds = math.NaN(), noBounds
		if math.IsNaN(p.X) {
			return p
		}
		p.PDF = d.PDF(p.X)
		if stored == nil {
			return p
		}
		// An error in the index moves the point, and so the rank at a fixed point.
		moved, share, scale := m.movement(p.X, margin), (p.Rank-from)/(to-from), math.Abs(d.frame.scale)
		switch bounds {
		case "cdf":
			p.Bounds = bandAt(stored.CDF, share).around(p.Rank, 1, moved*p.PDF).within(0, 1)
		case "pdf":
			change := math.Abs(d.PDF(p.X+moved)-d.PDF(p.X-moved)) / 2
			if !m.index.Linear {
				change += margin * p.PDF
			}
			p.Bounds = bandAt(stored.PDF, share).around(p.PDF, 1/scale, change).within(0, math.Inf(1))
		default:
			p.Bounds = bandAt(stored.X, share).around(p.X, scale, moved)
		}
		return p
	}}, nil
}

func checkPoints(points int) error {
	if points < 1 || points > MaxPoints {
		return fmt.Errorf("'points' is %d; give from 1 to %d", points, MaxPoints)
	}
	return nil
}

// plain reports whether a query picks what its count and type alone would, which is what has bands.
func (m *Model) plain(q *Query) bool {
	return q.Lineup == "" || slices.Equal(m.selected(q).members, m.selected(&Query{N: q.N, Type: q.Type}).members)
}

func (m *Model) curveBands(q *Query) *record.CurveBands {
	if m.record.Bands == nil || !m.plain(q) {
		return nil
	}
	n, of := q.N, q.Of
	if len(m.populations) == 1 && !m.typed() {
		n = 0
	}
	if of == "" {
		of = "value"
	}
	for i := range m.record.Bands.Curves {
		if bands := &m.record.Bands.Curves[i]; bands.N == n && bands.Type == q.Type && bands.Of == of {
			return bands
		}
	}
	return nil
}
