package chart

import (
	"bytes"
	"fmt"
	"html"
	"image/color"
	"io"
	"path/filepath"
	"regexp"
	"strings"

	"golang.org/x/text/encoding/charmap"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A Format is a kind of picture file.
type Format string

// The formats.
const (
	SVG Format = ".svg"
	PNG Format = ".png"
	PDF Format = ".pdf"
)

// FormatOf returns the format that the ending of path implies.
func FormatOf(path string) (Format, error) {
	switch f := Format(strings.ToLower(filepath.Ext(path))); f {
	case SVG, PNG, PDF:
		return f, nil
	}
	return "", fmt.Errorf("%q must end in .svg, .png or .pdf", path)
}

// Write draws c for a paper: six by four inches, and as PNG at 300 dots an inch.
func (c Chart) Write(w io.Writer, format Format) error {
	const width, height, size = 6 * vg.Inch, 4 * vg.Inch, 11
	if format == SVG {
		_, err := w.Write(c.svg(width, height, size))
		return err
	}
	canvas := &faithful{format: format}
	if format == PDF {
		canvas.CanvasWriterTo = vgpdf.New(width, height)
	} else {
		canvas.CanvasWriterTo = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(300))}
	}
	if c.draw(draw.New(canvas), size); canvas.err != nil {
		return canvas.err
	}
	_, err := canvas.WriteTo(w)
	return err
}

// faithful keeps a PNG or PDF canvas from garbling text and colours.
type faithful struct {
	vg.CanvasWriterTo
	format Format
	err    error
}

// SetColor undoes the multiplication by opacity, which vgpdf would apply twice.
func (f *faithful) SetColor(c color.Color) {
	if plain, ok := c.(color.NRGBA); ok && f.format == PDF {
		c = color.RGBA(plain)
	}
	f.CanvasWriterTo.SetColor(c)
}

func (f *faithful) FillString(face font.Face, at vg.Point, text string) {
	drawable := !strings.ContainsFunc(text, func(r rune) bool {
		glyph, err := face.Face.GlyphIndex(nil, r)
		return err != nil || glyph == 0
	})
	encoded := text
	if drawable && f.format == PDF { // vgpdf embeds fonts in this code page
		var err error
		encoded, err = charmap.Windows1252.NewEncoder().String(text)
		drawable = err == nil
	}
	if !drawable {
		f.err = fmt.Errorf("the font for %s files lacks a letter of %q; write an .svg file instead", f.format, text)
		return
	}
	f.CanvasWriterTo.FillString(face, at, encoded)
}

// Inline returns c as an SVG element for a web page, with letters that can be read on a phone.
func (c Chart) Inline(description string) string {
	height := vg.Length(280)
	if c.Y.Names != nil {
		height = 80 + 20*vg.Length(len(c.Y.Names))
	}
	picture := string(c.svg(410, height, 13))
	picture = picture[strings.Index(picture, "<svg")+len("<svg"):]
	return `<svg role="img" aria-label="` + html.EscapeString(description) + `"` + picture
}

// Text has its quotes escaped, so this matches only an attribute.
var fontFamily = regexp.MustCompile(`style="font-family:[^;]*;`)

func (c Chart) svg(width, height, size vg.Length) []byte {
	canvas := vgsvg.New(width, height)
	c.draw(draw.New(canvas), size)
	var picture bytes.Buffer
	_, _ = canvas.WriteTo(&picture) // a buffer takes everything
	// These fonts have the same widths.
	return fontFamily.ReplaceAllLiteral(picture.Bytes(), []byte(`style="font-family:Liberation Sans,Arial,Helvetica,sans-serif;`))
}
