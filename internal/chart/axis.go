package chart

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// The widest names, in multiples of the size of the letters.
const (
	widestOnAxis   = 11
	widestInLegend = 22
)

type span struct{ low, high float64 }

var nothing = span{math.Inf(1), math.Inf(-1)}

func (s span) with(v float64) span {
	if !finite(v) {
		return s
	}
	return span{min(s.low, v), max(s.high, v)}
}

func (a Axis) holds(v float64) bool { return a.Min == a.Max || a.Min <= v && v <= a.Max }

// limits leaves a margin around the data, except beyond a zero.
func (a Axis) limits(data span) span {
	switch {
	case a.Names != nil:
		return span{-0.5, float64(len(a.Names)) - 0.5}
	case a.Min < a.Max:
		return span{a.Min, a.Max}
	case data == nothing:
		return span{0, 1}
	case a.Whole:
		return span{data.low - 0.6, data.high + 0.6}
	case a.Zero:
		data = data.with(0)
	}
	margin := max(0.05*(data.high-data.low), 1e-6*math.Abs(data.high))
	if margin == 0 {
		margin = 1
	}
	if a.Zero && data.low == 0 {
		return span{0, data.high + margin}
	}
	return span{data.low - margin, data.high + margin}
}

func (a Axis) apply(to *plot.Axis, data span, size vg.Length) {
	limits := a.limits(data)
	to.Min, to.Max, to.Padding = limits.low, limits.high, 0
	to.Label.Text, to.Label.Padding = a.Label, size/3
	restyle(&to.Label.TextStyle, size)
	restyle(&to.Tick.Label, size*0.92)
	to.Color, to.Tick.Color, to.Tick.Length = grey, grey, size/3
	to.Tick.Marker = plot.ConstantTicks(a.ticks(limits))
}

func restyle(style *text.Style, size vg.Length) { style.Font, style.Color = textStyle(size).Font, ink }

// ticks returns three to eight round numbers, or the names.
func (a Axis) ticks(limits span) []plot.Tick {
	var ticks []plot.Tick
	for i, name := range a.Names {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: shorten(name, widestOnAxis)})
	}
	if a.Names != nil {
		return ticks
	}
	rough := (limits.high - limits.low) / 7
	if a.Whole {
		rough = max(1, rough/2)
	}
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{2, 2.5, 2} {
		if step < rough {
			step *= factor
		}
	}
	largest := max(math.Abs(limits.low), math.Abs(limits.high))
	first := math.Ceil(limits.low/step - 1e-9)
	for k := range 15 {
		if v := (first + float64(k)) * step; v <= limits.high+1e-9*step {
			ticks = append(ticks, plot.Tick{Value: v, Label: a.label(v, step, largest)})
		}
	}
	return ticks
}

// label writes v with the digits that step needs, in a unit that suits the whole axis.
func (a Axis) label(v, step, largest float64) string {
	unit, suffix := 1.0, ""
	switch {
	case a.Percent:
		unit, suffix = 0.01, "%"
	case v == 0:
		return "0"
	case largest >= 1e15 || largest < 1e-3:
		digits := int(math.Log10(largest/step)) + 2
		return strings.NewReplacer("e-0", "e-", "e+", "e").Replace(strconv.FormatFloat(v, 'g', digits, 64))
	case largest >= 1e12:
		unit, suffix = 1e12, "T"
	case largest >= 1e9:
		unit, suffix = 1e9, "B"
	case largest >= 1e6:
		unit, suffix = 1e6, "M"
	case largest >= 1e4:
		unit, suffix = 1e3, "k"
	}
	decimals := max(0, int(math.Ceil(-math.Log10(step/unit)-1e-9)))
	return strconv.FormatFloat(v/unit+0, 'f', decimals, 64) + suffix
}

// shorten makes a user's name one short line. It cuts the middle, since names often differ only at an end.
func shorten(name string, widest vg.Length) string {
	runes := []rune(strings.Join(strings.Fields(name), " "))
	for i, r := range runes {
		if !strconv.IsGraphic(r) { // XML cannot hold it
			runes[i] = '?'
		}
	}
	width := func(name string) vg.Length {
		w := textStyle(100).Width(name) / 100
		for _, r := range name {
			if r >= '\u2e80' { // East Asian letters come from a wider font
				w += 0.3
			}
		}
		return w
	}
	name = string(runes)
	for keep := min(len(runes), 100) - 1; width(name) > widest; keep-- {
		name = string(runes[:keep-keep/3]) + "…" + string(runes[len(runes)-keep/3:])
	}
	return name
}
