package chart

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/color"
	"math"
	"time"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

const pdfFont = "LiberationSans"

func (l layout) pdf() (Picture, error) {
	height := l.height * l.scale
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: float64(l.width * l.scale), Ht: float64(height)}})
	// Equal plots give equal bytes.
	doc.SetCatalogSort(true)
	doc.SetCreationDate(time.Unix(0, 0).UTC())
	doc.SetModificationDate(time.Unix(0, 0).UTC())
	doc.SetCreator("pcmtnet", false)
	// The subsetter may write to the font's bytes.
	doc.AddUTF8FontFromBytes(pdfFont, "", bytes.Clone(liberationsansregular.TTF))
	doc.AddPage()
	doc.SetFont(pdfFont, "", float64(baseFont))
	doc.SetLineJoinStyle("round")

	canvas := pdfCanvas{doc, height}
	canvas.Push()
	canvas.Scale(float64(l.scale), float64(l.scale))
	text := &substitute{Canvas: canvas}
	l.draw(text)
	canvas.Pop()
	var file bytes.Buffer
	if err := doc.Output(&file); err != nil {
		return Picture{}, fmt.Errorf("drawing %q: %w", l.Title, err)
	}
	return Picture{file.Bytes(), text.lacking}, nil
}

// pdfCanvas stands in for gonum's, which writes UTF-8 to a font in Windows-1252, and so garbles √, µ and all accents.
type pdfCanvas struct {
	doc    *fpdf.Fpdf
	height vg.Length
}

// at is where fpdf, which counts from the top, has a point.
func (c pdfCanvas) at(p vg.Point) (x, y float64) { return float64(p.X), float64(c.height - p.Y) }

func (c pdfCanvas) SetLineWidth(w vg.Length) { c.doc.SetLineWidth(float64(w)) }

func (c pdfCanvas) SetLineDash(pattern []vg.Length, offset vg.Length) {
	dashes := make([]float64, len(pattern))
	for i, dash := range pattern {
		dashes[i] = float64(dash)
	}
	c.doc.SetDashPattern(dashes, float64(offset))
}

func (c pdfCanvas) SetColor(ink color.Color) {
	r, g, b, _ := ink.RGBA()
	for _, set := range []func(r, g, b int){c.doc.SetDrawColor, c.doc.SetFillColor, c.doc.SetTextColor} {
		set(int(r>>8), int(g>>8), int(b>>8))
	}
}

func (c pdfCanvas) Rotate(radians float64) {
	sin, cos := math.Sincos(radians)
	c.doc.Transform(fpdf.TransformMatrix{A: cos, B: sin, C: -sin, D: cos})
}

func (c pdfCanvas) Translate(by vg.Point) {
	c.doc.Transform(fpdf.TransformMatrix{A: 1, D: 1, E: float64(by.X), F: float64(by.Y)})
}

func (c pdfCanvas) Scale(x, y float64) { c.doc.Transform(fpdf.TransformMatrix{A: x, D: y}) }
func (c pdfCanvas) Push()              { c.doc.TransformBegin() }
func (c pdfCanvas) Pop()               { c.doc.TransformEnd() }
func (c pdfCanvas) Stroke(p vg.Path)   { c.trace(p, "D") }
func (c pdfCanvas) Fill(p vg.Path)     { c.trace(p, "F") }

func (c pdfCanvas) trace(path vg.Path, style string) {
	for _, part := range path {
		switch x, y := c.at(part.Pos); part.Type {
		case vg.MoveComp:
			c.doc.MoveTo(x, y)
		case vg.LineComp:
			c.doc.LineTo(x, y)
		case vg.ArcComp:
			const degrees = 180 / math.Pi
			c.doc.ArcTo(x, y, float64(part.Radius), float64(part.Radius), 0, part.Start*degrees, (part.Start+part.Angle)*degrees)
		case vg.CloseComp:
			c.doc.ClosePath()
		default:
			c.doc.SetError(errors.New("a path has a part that is neither line nor arc"))
		}
	}
	c.doc.DrawPath(style)
}

func (c pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	c.doc.SetFontSize(float64(face.Font.Size))
	x, y := c.at(at)
	c.doc.Text(x, y, text)
}

func (c pdfCanvas) DrawImage(vg.Rectangle, image.Image) {
	c.doc.SetError(errors.New("a plot holds no images"))
}
