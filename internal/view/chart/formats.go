package chart

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"html"
	"image/png"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/pcmtnet/pcmtnet/internal/text/columns"
)

// Format is a kind of picture, named as its files end.
type Format string

// The formats.
const (
	PDF Format = "pdf"
	SVG Format = "svg"
	PNG Format = "png"
)

// Picture is a drawn plot.
type Picture struct {
	Content []byte
	// Lacking has the characters that the font lacks, which stand as question marks. SVG leaves them to its viewer.
	Lacking []rune
}

// Draw draws the plot, black on white. Points that the axes cannot hold, such as
// zero on a log axis, are left out, and a line below the legend counts them.
func (p Plot) Draw(format Format, size Size) (Picture, error) {
	l, err := p.layOut(size)
	if err != nil {
		return Picture{}, err
	}
	switch format {
	case PDF:
		return l.pdf()
	case SVG:
		return l.svg()
	case PNG:
		return l.png()
	}
	return Picture{}, fmt.Errorf("there is no format %q", format)
}

// SVG draws the plot as a page shows it.
func (p Plot) SVG() ([]byte, error) {
	picture, err := p.Draw(SVG, Size{})
	return picture.Content, err
}

// svg swaps the canvas's XML prologue for a head that also works inside a page,
// and states the font once. Text cannot match what is replaced: its quotes are escaped.
func (l layout) svg() (Picture, error) {
	const fontStyle = `style="font-family:Liberation Sans;font-variant:normal;font-weight:normal;font-style:normal;`
	canvas := vgsvg.New(l.width, l.height)
	text := &measuring{Canvas: canvas}
	l.draw(text)
	var drawn strings.Builder
	if _, err := canvas.WriteTo(&drawn); err != nil {
		return Picture{}, fmt.Errorf("drawing %q: %w", l.Title, err)
	}
	_, body, _ := strings.Cut(drawn.String(), "<g ")
	body = strings.NewReplacer(fontStyle, `style="`, "\"\n\t", `" `).Replace(body)
	body = text.pin(body)
	return Picture{Content: fmt.Appendf(nil, `<svg xmlns="http://www.w3.org/2000/svg" width="%.6gpt" height="%.6gpt" viewBox="0 0 %.6g %.6g" `+
		`role="img" font-family="Liberation Sans,Arial,Helvetica,sans-serif" stroke-linejoin="round">`+"\n"+
		`<title>%s</title><rect width="100%%" height="100%%" fill="#fff"/>`+"\n<g %s",
		l.width*l.scale, l.height*l.scale, l.width, l.height, html.EscapeString(columns.OneLine(l.Title)), body)}, nil
}

// measuring notes the width of each text.
type measuring struct {
	vg.Canvas
	widths []vg.Length
}

// FillString implements vg.Canvas.
func (m *measuring) FillString(face font.Face, at vg.Point, text string) {
	width := face.Width(text)
	if strings.ContainsFunc(text, func(r rune) bool { return !inFont(r) }) {
		width = 0
	}
	m.widths = append(m.widths, width)
	m.Canvas.FillString(face, at, text)
}

// pin holds each text to its width. A viewer without the font may take a wider one, and would cut the ends of lines off.
func (m *measuring) pin(svg string) string {
	const tag = "<text "
	parts := strings.Split(svg, tag)
	for i, width := range m.widths[:min(len(m.widths), len(parts)-1)] {
		if width > 0 {
			parts[i+1] = fmt.Sprintf(`textLength="%.4g" lengthAdjust="spacingAndGlyphs" %s`, width, parts[i+1])
		}
	}
	return strings.Join(parts, tag)
}

// png scales by the resolution, since the canvas's own scaling leaves the widths of lines alone.
func (l layout) png() (Picture, error) {
	const dotsPerInch = 300
	dpi := math.Ceil(float64(dotsPerInch*l.scale) - 1e-9)
	canvas := vgimg.NewWith(vgimg.UseWH(l.width, l.height), vgimg.UseDPI(int(dpi)))
	text := &substitute{Canvas: canvas}
	l.draw(text)
	var file bytes.Buffer
	if err := png.Encode(&file, canvas.Image()); err != nil {
		return Picture{}, fmt.Errorf("drawing %q: %w", l.Title, err)
	}
	return Picture{withResolution(file.Bytes(), dpi/float64(l.scale)), text.lacking}, nil
}

// withResolution adds the chunk from which LaTeX and word processors take a picture's size. Go's encoder writes none.
func withResolution(file []byte, dpi float64) []byte {
	const afterHeader, metres = 8 + 25, 1
	dots := binary.BigEndian.AppendUint32(nil, uint32(math.Round(dpi*float64(100*vg.Centimeter/vg.Inch))))
	data := slices.Concat(dots, dots, []byte{metres})
	chunk := slices.Concat(binary.BigEndian.AppendUint32(nil, uint32(len(data))), []byte("pHYs"), data)
	return slices.Insert(file, afterHeader, binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk[4:]))...)
}
