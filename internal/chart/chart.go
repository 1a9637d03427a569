// Package chart draws line and dot charts in one style, as SVG, PNG or PDF. It
// knows no auctions.
package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Chart has series on a pair of axes, and a legend above them.
type Chart struct {
	X, Y   Axis
	Series []Series
}

// An Axis covers the data, or Min to Max if they differ.
type Axis struct {
	Label    string
	Min, Max float64
	Zero     bool     // it includes zero
	Percent  bool     // 0.5 is written 50%
	Whole    bool     // ticks stand at whole numbers
	Names    []string // for the positions 0, 1, ...
}

// A Mark is a way to draw a series.
type Mark int

// The marks.
const (
	Line  Mark = iota // with a band
	Dots              // with whiskers, along whichever axis has no names
	Guide             // a thin grey line
)

// A Series is a list of points. NaN leaves a gap.
type Series struct {
	Name   string // empty to stay out of the legend
	Mark   Mark
	Points []Point
}

// A Point may have an interval.
type Point struct{ X, Y, Lower, Upper float64 }

// At returns a point with no interval.
func At(x, y float64) Point { return Point{x, y, math.NaN(), math.NaN()} }

// MaxSeries is how many series, guides apart, can be told from each other.
const MaxSeries = len(looks)

// The colours are Okabe and Ito's. Dashes and shapes repeat what they say, for print in grey.
var looks = [...]look{
	{color.NRGBA{0x00, 0x72, 0xb2, 0xff}, nil, draw.CircleGlyph{}},
	{color.NRGBA{0xd5, 0x5e, 0x00, 0xff}, []vg.Length{6, 3}, draw.BoxGlyph{}},
	{color.NRGBA{0x00, 0x9e, 0x73, 0xff}, []vg.Length{2, 2}, draw.PyramidGlyph{}},
	{color.NRGBA{0x00, 0x00, 0x00, 0xff}, []vg.Length{8, 2, 2, 2}, draw.RingGlyph{}},
	{color.NRGBA{0xcc, 0x79, 0xa7, 0xff}, []vg.Length{12, 3}, draw.SquareGlyph{}},
	{color.NRGBA{0xe6, 0x9f, 0x00, 0xff}, []vg.Length{4, 5}, draw.TriangleGlyph{}},
}

type look struct {
	colour color.NRGBA
	dashes []vg.Length
	shape  draw.GlyphDrawer
}

var (
	ink   = color.Gray{0x22}
	grey  = color.NRGBA{0x77, 0x77, 0x77, 0xff}
	faint = color.Gray{0xe6}
)

func textStyle(size vg.Length) text.Style {
	return text.Style{Color: ink, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: plot.DefaultTextHandler}
}

// Empty reports whether there is nothing but guides to draw.
func (c Chart) Empty() bool {
	for _, s := range c.Series {
		for _, p := range s.Points {
			if s.Mark != Guide && finite(p.X, p.Y) {
				return false
			}
		}
	}
	return true
}

func finite(values ...float64) bool {
	for _, v := range values {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return false
		}
	}
	return true
}

func (c Chart) draw(canvas draw.Canvas, size vg.Length) {
	p := plot.New()
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = faint, faint
	p.Add(grid)
	layers := c.layers()
	for _, l := range layers {
		p.Add(l)
	}
	x, y := c.extents()
	c.X.apply(&p.X, x, size)
	c.Y.apply(&p.Y, y, size)
	canvas.SetColor(color.White)
	canvas.Fill(canvas.Path())
	canvas = draw.Crop(canvas, size/3, -size, size/3, -size/3)
	p.Draw(drawLegend(canvas, layers, size))
}

func (c Chart) layers() []layer {
	layers := make([]layer, len(c.Series))
	used := 0
	for i, s := range c.Series {
		layers[i] = layer{Series: s, look: look{colour: grey}, across: c.Y.Names != nil}
		if s.Mark != Guide {
			layers[i].look = looks[used%len(looks)]
			used++
		}
	}
	return layers
}

// extents returns what the data cover within the axes' limits. An interval may
// widen that by its own size at most, so that one wild bound cannot flatten the rest.
func (c Chart) extents() (x, y span) {
	x, y = nothing, nothing
	intervals := nothing
	for _, s := range c.Series {
		for _, p := range s.Points {
			if s.Mark != Guide && finite(p.X, p.Y) && c.X.holds(p.X) {
				x, y, intervals = x.with(p.X), y.with(p.Y), intervals.with(p.Lower).with(p.Upper)
			}
		}
	}
	along := &y
	if c.Y.Names != nil {
		along = &x
	}
	room := max(along.high-along.low, math.Abs(along.high), math.Abs(along.low))
	if intervals != nothing {
		*along = along.with(max(intervals.low, along.low-room)).with(min(intervals.high, along.high+room))
	}
	return x, y
}
