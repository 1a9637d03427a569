package chart

import (
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A layer draws one series.
type layer struct {
	Series
	look
	across bool // intervals are for X
}

func (l layer) line() draw.LineStyle {
	if l.Mark == Guide {
		return draw.LineStyle{Color: l.colour, Width: 0.8}
	}
	return draw.LineStyle{Color: l.colour, Width: 1.7, Dashes: l.dashes}
}

func (l layer) glyph() draw.GlyphStyle {
	return draw.GlyphStyle{Color: l.colour, Radius: 3.4, Shape: l.shape}
}

func (l layer) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	at := func(x, y float64) vg.Point { return vg.Point{X: toX(x), Y: toY(y)} }
	if l.Mark == Dots {
		l.plotDots(c, at)
		return
	}
	tint := l.colour
	tint.A = 0x38
	for _, run := range runs(l.Points, func(p Point) bool { return finite(p.X, p.Lower, p.Upper) }) {
		var outline []vg.Point
		for _, p := range run {
			outline = append(outline, at(p.X, p.Lower))
		}
		for _, p := range slices.Backward(run) {
			outline = append(outline, at(p.X, p.Upper))
		}
		c.FillPolygon(tint, c.ClipPolygonXY(outline))
	}
	for _, run := range runs(l.Points, func(p Point) bool { return finite(p.X, p.Y) }) {
		var path []vg.Point
		for _, p := range run {
			path = append(path, at(p.X, p.Y))
		}
		c.StrokeLines(l.line(), c.ClipLinesXY(path)...)
	}
}

func (l layer) plotDots(c draw.Canvas, at func(x, y float64) vg.Point) {
	for _, p := range l.Points {
		if finite(p.X, p.Y, p.Lower, p.Upper) {
			whisker := []vg.Point{at(p.X, p.Lower), at(p.X, p.Upper)}
			if l.across {
				whisker = []vg.Point{at(p.Lower, p.Y), at(p.Upper, p.Y)}
			}
			c.StrokeLines(draw.LineStyle{Color: l.colour, Width: 1.3}, c.ClipLinesXY(whisker)...)
		}
		if finite(p.X, p.Y) {
			c.DrawGlyph(l.glyph(), at(p.X, p.Y))
		}
	}
}

// runs returns the stretches of two or more good points.
func runs(points []Point, good func(Point) bool) [][]Point {
	var found [][]Point
	start := 0
	for i := 0; i <= len(points); i++ {
		if i < len(points) && good(points[i]) {
			continue
		}
		if i-start > 1 {
			found = append(found, points[start:i])
		}
		start = i + 1
	}
	return found
}

// drawLegend fills rows at the top of c, where they hide no data, and returns the rest.
func drawLegend(c draw.Canvas, layers []layer, size vg.Length) draw.Canvas {
	style := textStyle(size * 0.92)
	style.YAlign = draw.YCenter
	sample, height := 2*size, 1.4*size
	x, y := c.Min.X, c.Max.Y-height/2
	for _, l := range layers {
		if l.Name == "" {
			continue
		}
		name := shorten(l.Name, widestInLegend)
		width := sample + size/3 + style.Width(name)
		if x > c.Min.X && x+width > c.Max.X {
			x, y = c.Min.X, y-height
		}
		if l.Mark == Dots {
			c.DrawGlyphNoClip(l.glyph(), vg.Point{X: x + sample - size/2, Y: y})
		} else {
			c.StrokeLine2(l.line(), x, y, x+sample, y)
		}
		c.FillText(style, vg.Point{X: x + sample + size/3, Y: y + size/10}, name)
		x += width + size
	}
	if x > c.Min.X {
		c.Max.Y = y - height*0.8
	}
	return c
}
