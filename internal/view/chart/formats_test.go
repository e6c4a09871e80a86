package chart

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"image/png"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"gonum.org/v1/plot/vg"
)

var column = Size{Width: 240, Height: 180, Font: 8}

func drawn(t *testing.T, p Plot, format Format) Picture {
	t.Helper()
	picture, err := p.Draw(format, column)
	if err != nil {
		t.Fatal(err)
	}
	return picture
}

// streams returns all compressed parts of a PDF file, one after the other.
func streams(file []byte) (all []byte) {
	for _, part := range bytes.Split(file, []byte("stream\n")) {
		if r, err := zlib.NewReader(bytes.NewReader(part)); err == nil {
			content, _ := io.ReadAll(r) // what follows a stream is no part of it
			all = append(all, content...)
		}
	}
	return all
}

func TestAPDFEmbedsItsFontAndKeepsAllLetters(t *testing.T) {
	p := Plot{Title: "√K ≥ 5 µs, für Ж 😀", Series: curve(1, 2)}
	picture := drawn(t, p, PDF)
	for _, want := range []string{"%PDF-", "/FontFile2", "/ToUnicode", "/MediaBox [0 0 240.00 180.00]"} {
		if !bytes.Contains(picture.Content, []byte(want)) {
			t.Errorf("the file lacks %s", want)
		}
	}
	var title []byte
	for _, unit := range utf16.Encode([]rune("√K ≥ 5 µs, für Ж ?")) {
		title = binary.BigEndian.AppendUint16(title, unit)
	}
	if !bytes.Contains(streams(picture.Content), title) || string(picture.Lacking) != "😀" {
		t.Errorf("the title is garbled, or the font lacks %q", picture.Lacking)
	}
	if !bytes.Equal(picture.Content, drawn(t, p, PDF).Content) {
		t.Error("one plot gave two files")
	}
}

func TestPNGAndSVGHaveTheSizeAskedFor(t *testing.T) {
	p := Plot{Series: curve(1, 2)}
	file := drawn(t, p, PNG).Content
	picture, err := png.Decode(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	// 300 dots an inch are 11,811 a metre.
	if size := picture.Bounds().Size(); size.X != 1000 || size.Y != 750 || !bytes.Contains(file, binary.BigEndian.AppendUint32([]byte("pHYs"), 11811)) {
		t.Errorf("%v dots, or no resolution", size)
	}
	if svg := drawn(t, p, SVG).Content; !bytes.Contains(svg, []byte(`width="240pt" height="180pt" viewBox="0 0 360 270"`)) {
		t.Errorf("%.150s", svg)
	}
}

func TestASizeTooSmallNamesOneThatWorks(t *testing.T) {
	p := Plot{Title: "a title", Series: curve(1, 2), Setting: []Fact{{"attack", "none"}}}
	for _, size := range []Size{{Width: 100, Font: 8}, {Width: 240, Height: 50, Font: 8}} {
		_, err := p.Draw(SVG, size)
		if err == nil {
			t.Fatalf("%v was drawn", size)
		}
		least, _ := vg.ParseLength(regexp.MustCompile(`\d+mm`).FindString(err.Error()))
		if size.Height > 0 {
			size.Height = least
		} else {
			size.Width = least
		}
		if _, again := p.Draw(SVG, size); again != nil {
			t.Errorf("%v, and then %v", err, again)
		}
	}
}

func TestLongNamesWrapAndStayApart(t *testing.T) {
	const long = "two-dimensional Reed-Solomon with shares of 512 bytes, by elimination, on the route custody, k = "
	written, _ := texts(t, Plot{Series: []Series{{Name: long + "256"}, {Name: long + "512"}}})
	if all := strings.Join(written, " "); !strings.Contains(all, long+"256") || !strings.Contains(all, long+"512") {
		t.Errorf("the plot says %q", written)
	}
}

func TestOddsArePowersOfTenAndZeroIsABound(t *testing.T) {
	p := Plot{X: Axis{Names: []string{"a", "b"}}, Y: Axis{Unit: Odds, Log: true}, Zero: "none", Series: []Series{{Look: Markers, Points: []Point{
		{X: 0, Y: 0.2, Theory: new(0.2)}, {X: 1, Y: 0, High: 0.05, Theory: new(1e-30)},
	}}}}
	written, _ := texts(t, p)
	// The axis follows the prediction for two decades below the arrow, and not for thirty.
	if got, want := strings.Join(written[2:], " "), "−4 10 −3 10 −2 10 −1 10 1 Arrows: none"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	p.Y.Least = 1e-12
	if written, _ := texts(t, p); written[2] != "−12" {
		t.Errorf("the plot says %q", written)
	}
}

func TestAPredictionIsSmoothAndInventsNoPeak(t *testing.T) {
	knots := []vg.Point{{X: 0, Y: 0}, {X: 50, Y: 80}, {X: 100, Y: 100}, {X: 300, Y: 100}}
	line := smooth(knots)
	for _, knot := range knots {
		if !slices.Contains(line, knot) {
			t.Errorf("the curve misses %v", knot)
		}
	}
	heading := func(i int) float64 { return math.Atan2(float64(line[i].Y-line[i-1].Y), float64(line[i].X-line[i-1].X)) }
	for i := 2; i < len(line); i++ {
		// Segments would turn by 36 degrees at the second knot.
		if turn := math.Abs(heading(i) - heading(i-1)); turn > 5*math.Pi/180 || line[i].Y < line[i-1].Y-1e-9 || line[i].Y > 100+1e-9 {
			t.Fatalf("at %v the curve turns by %.2f, falls or overshoots", line[i], turn)
		}
	}
}

func TestTheLegendNamesPredictionsOnlyIfOneIsDrawn(t *testing.T) {
	p := Plot{Theory: "predicted", Series: []Series{{Name: "a", Points: []Point{{X: 1}, {X: 2}, {X: 3}, {X: 4}}}, {Name: "b"}}}
	if written, _ := texts(t, p); slices.Contains(written, "lines: predicted") {
		t.Errorf("the plot says %q", written)
	}
	for _, i := range []int{0, 2, 3} {
		p.Series[0].Points[i].Theory = new(0.5)
	}
	written, _ := texts(t, p)
	if lines := p.Series[0].predictions(p.X, p.Y); !slices.Contains(written, "lines: predicted") || len(lines) != 2 || len(lines[1]) != 2 {
		t.Errorf("the plot says %q, and has the lines %v", written, lines)
	}
}

func TestTheCSVHasJustThePoints(t *testing.T) {
	p := Plot{X: Axis{Names: []string{"=a", "b"}}, Series: []Series{{
		Name: "x, y", Curve: []Point{{X: 0.5, Y: 7}}, Points: []Point{{X: -0.2, Y: 0.5, Low: 0.25, High: 0.75, Theory: new(0.4)}, {X: 0.8, Y: math.Inf(1)}},
	}}}
	var got strings.Builder
	if err := p.WriteCSV(&got, true); err != nil || got.String() != "series,x,y,low,high,predicted,partial\n\"x, y\",'=a,0.5,0.25,0.75,0.4,true\n\"x, y\",b,inf,,,,true\n" {
		t.Errorf("%v\n%s", err, &got)
	}
}

func TestRenamingTakesWholeNamesOrTheirParts(t *testing.T) {
	p := Plot{Series: []Series{{Name: "polar tree, k = 4"}, {Name: "unpruned polar tree"}}, Setting: []Fact{{"polar tree", "k = 4"}}}
	renamed := p.Rename(func(name string) string {
		if name == "polar tree" {
			return "ours"
		}
		return name
	})
	if got := renamed.Series[0].Name + "; " + renamed.Series[1].Name + "; " + renamed.Setting[0].String(); got != "ours, k = 4; unpruned polar tree; ours: k = 4" ||
		p.Series[0].Name != "polar tree, k = 4" {
		t.Errorf("got %s, and the original has %q", got, p.Series[0].Name)
	}
}

func TestSVGTextKeepsItsWidthInAnyFont(t *testing.T) {
	svg := drawn(t, Plot{Title: "<text iiii", X: Axis{Label: "MMMM"}, Y: Axis{Label: "😀"}}, SVG).Content
	// Four Ms of 0.833 em at 13 points. The font cannot measure the other label.
	if !regexp.MustCompile(`textLength="43.3\d"[^>]*>MMMM<`).Match(svg) || regexp.MustCompile(`textLength[^>]*>😀`).Match(svg) {
		t.Errorf("%s", svg)
	}
}

func TestBoundsAtOnePlaceDoNotHideEachOther(t *testing.T) {
	none := Series{Look: Markers, Points: []Point{{X: 1, High: 0.01}}}
	strokes, hidden := Plot{Y: Axis{Log: true}, Zero: "none", Series: []Series{none, none}}.strokes()
	if hidden > 0 || strokes[0].zeros[0] == strokes[1].zeros[0] {
		t.Errorf("%d hidden, and the bounds %v and %v", hidden, strokes[0].zeros, strokes[1].zeros)
	}
}
