package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
)

func rising(name string) Chart {
	return Chart{X: Axis{Label: "Value"}, Y: Axis{Label: "Bid"},
		Series: []Series{{Name: name, Points: []Point{{0, 0, -1, 1}, {1, 2, 1, 3}, At(2, math.NaN()), At(3, 4), At(4, 5)}}}}
}

func TestTicksAreRoundAndDistinct(t *testing.T) {
	for want, c := range map[string]struct {
		axis   Axis
		limits span
	}{
		"0 0.2 0.4 0.6 0.8 1.0":           {Axis{}, span{0, 1}},
		"-0.5M 0 0.5M 1.0M 1.5M":          {Axis{}, span{-6e5, 1.7e6}},
		"0% 5% 10% 15% 20%":               {Axis{Percent: true}, span{0, 0.21}},
		"2 3 4":                           {Axis{Whole: true}, span{1.4, 4.6}},
		"0 1e-7 2e-7 3e-7 4e-7":           {Axis{}, span{0, 4.2e-7}},
		"100.00k 100.02k 100.04k 100.06k": {Axis{}, span{99999, 100075}},
		"1e300 2e300 3e300 4e300 5e300":   {Axis{}, span{0.9e300, 5.1e300}},
	} {
		var labels []string
		for _, tick := range c.axis.ticks(c.limits) {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestNamesStayTextInSVG(t *testing.T) {
	for _, name := range []string{`<script>alert(1)</script>`, `"; DROP TABLE bids`, `=SUM(A1) & ]]>`, `style="font-family:x;`, "茨城"} {
		var picture bytes.Buffer
		if err := rising(name).Write(&picture, SVG); err != nil {
			t.Fatal(err)
		}
		var texts []string
		for decoder := xml.NewDecoder(&picture); ; {
			token, err := decoder.Token()
			if errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				t.Fatal(err)
			}
			if text, ok := token.(xml.CharData); ok {
				texts = append(texts, string(text))
			}
		}
		if !slices.Contains(texts, name) {
			t.Errorf("%s is not among %q", name, texts)
		}
	}
}

func TestPicturesHaveTheirFormat(t *testing.T) {
	var picture bytes.Buffer
	if err := rising("Société").Write(&picture, PNG); err != nil {
		t.Fatal(err)
	}
	if size, err := png.DecodeConfig(&picture); err != nil || size.Width != 1800 || size.Height != 1200 {
		t.Errorf("%+v, %v", size, err)
	}
	picture.Reset()
	if err := rising("Société").Write(&picture, PDF); err != nil || !bytes.HasPrefix(picture.Bytes(), []byte("%PDF-")) {
		t.Errorf("not a PDF: %v", err)
	}
	for _, format := range []Format{PNG, PDF} {
		if err := rising("茨城").Write(io.Discard, format); err == nil || !strings.Contains(err.Error(), ".svg") {
			t.Errorf("%s drew letters that its font lacks: %v", format, err)
		}
	}
}

func TestAWildIntervalDoesNotFlattenTheCurve(t *testing.T) {
	c := rising("")
	c.Series[0].Points[1].Upper = 1e9
	if _, y := c.extents(); y != (span{-1, 10}) {
		t.Errorf("the axis covers %v", y)
	}
}
