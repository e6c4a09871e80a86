package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"
	"pgregory.net/rapid"
)

// texts parses an SVG strictly and returns what it writes, and the elements it has.
func texts(t rapid.TB, p Plot) (written, elements []string) {
	t.Helper()
	svg, err := p.SVG()
	if err != nil {
		t.Fatal(err)
	}
	if regexp.MustCompile(`="[^"]*(NaN|Inf)`).Match(svg) {
		t.Fatalf("a coordinate is no number:\n%s", svg)
	}
	decoder := xml.NewDecoder(bytes.NewReader(svg))
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return written, elements
		}
		if err != nil {
			t.Fatalf("%v in\n%s", err, svg)
		}
		switch token := token.(type) {
		case xml.StartElement:
			elements = append(elements, token.Name.Local)
		case xml.CharData:
			if s := strings.TrimSpace(string(token)); s != "" {
				written = append(written, s)
			}
		}
	}
}

func curve(ys ...float64) []Series {
	points := make([]Point, len(ys))
	for i, y := range ys {
		points[i] = Point{X: float64(i), Y: y}
	}
	return []Series{{Points: points}}
}

func TestTickLabels(t *testing.T) {
	for _, c := range []struct {
		axis Axis
		ys   []float64
		want string
	}{
		{Axis{}, []float64{0.1, 0.7}, "0.1|0.2|0.3|0.4|0.5|0.6|0.7"},
		{Axis{Unit: Percent, Include: []float64{0, 1}}, []float64{0.4, 0.5}, "0%|20%|40%|60%|80%|100%"},
		{Axis{Unit: Bytes, Log: true}, []float64{900, 2e6}, "1 KB|10 KB|100 KB|1 MB"},
		{Axis{Log: true}, []float64{1, 30}, "1|2|5|10|20"},
		{Axis{Log: true}, []float64{1e-40, 1}, "1e-36|1e-30|1e-24|1e-18|1e-12|1e-6|1"},
		{Axis{}, []float64{0, 0}, "0|0.2|0.4|0.6|0.8|1"},
	} {
		written, _ := texts(t, Plot{X: Axis{Names: []string{"a", "b"}}, Y: c.axis, Series: curve(c.ys...)})
		if got := strings.Join(written[2:], "|"); got != c.want {
			t.Errorf("ticks for %v: %s, want %s", c.ys, got, c.want)
		}
	}
}

func TestPointsOffALogAxisAreCounted(t *testing.T) {
	written, _ := texts(t, Plot{Y: Axis{Log: true}, Series: curve(1, 0, 0.1, math.NaN())})
	if last := written[len(written)-1]; !strings.HasSuffix(last, "undefined): 2") {
		t.Errorf("the plot ends with %q", last)
	}
}

func TestAnAxisSpansItsMarks(t *testing.T) {
	written, _ := texts(t, Plot{Y: Axis{Unit: Seconds, Marks: []Mark{{4, "deadline"}}}, Series: curve(0, 0.5)})
	if !slices.Contains(written, "4 s") || !slices.Contains(written, "deadline") {
		t.Errorf("the plot says %q", written)
	}
}

func TestBarsStartAtZeroAndSayTheirValues(t *testing.T) {
	bars := Series{Look: Bars, Width: 0.6, Points: []Point{{X: 0, Y: 1_234_567}, {X: 1, Y: 987_600}}}
	written, _ := texts(t, Plot{X: Axis{Names: []string{"a", "b"}}, Y: Axis{Unit: Bytes}, Series: []Series{bars}})
	for _, want := range []string{"0 B", "1.23 MB", "988 KB"} {
		if !slices.Contains(written, want) {
			t.Errorf("%q is not among %q", want, written)
		}
	}
}

func TestAnInfiniteValueIsAnArrowThatBreaksTheLine(t *testing.T) {
	p := Plot{Infinite: "never", Series: curve(1, 2, math.Inf(1), 3)}
	if written, _ := texts(t, p); written[len(written)-1] != "Arrows: never" {
		t.Errorf("the plot says %q", written)
	}
	strokes, _ := p.strokes()
	if got := strokes[0].stretches(make([]vg.Point, 3)); len(got) != 2 || len(got[0]) != 2 {
		t.Errorf("the line is drawn as %v", got)
	}
}

func TestAnInfiniteBarIsTallerThanTheOthers(t *testing.T) {
	const side = 200
	p := Plot{Infinite: "never", Series: curve(1, math.Inf(1))}
	p.Series[0].Look = Bars
	strokes, _ := p.strokes()
	var drawn recorder.Canvas
	strokes[0].Plot(draw.NewCanvas(&drawn, side, side), p.axes(strokes))
	var tallest vg.Length
	for _, action := range drawn.Actions {
		if line, ok := action.(*recorder.Stroke); ok {
			tallest = max(tallest, line.Path[1].Pos.Y-line.Path[0].Pos.Y)
		}
	}
	if tallest != side {
		t.Errorf("the arrow is %v long, want the plot's %v", tallest, side)
	}
}

func TestAnyDataDraws(t *testing.T) {
	value := rapid.OneOf(rapid.Float64Range(-1e30, 1e30), rapid.SampledFrom([]float64{0, 1, 1e-300, math.NaN(), math.Inf(1)}))
	point := rapid.Custom(func(t *rapid.T) Point {
		return Point{X: value.Draw(t, "x"), Y: value.Draw(t, "y"), Low: value.Draw(t, "low"), High: value.Draw(t, "high")}
	})
	texts(t, Plot{Y: Axis{Log: true}, Series: []Series{{Look: Bars, Points: []Point{{Y: 1, Low: -1, High: 0}}}}})
	rapid.Check(t, func(t *rapid.T) {
		name := rapid.String().Draw(t, "name")
		texts(t, Plot{
			Title: name, Infinite: name,
			X: Axis{Label: name, Log: rapid.Bool().Draw(t, "log x"), Marks: []Mark{{value.Draw(t, "x mark"), name}}},
			Y: Axis{Label: name, Log: rapid.Bool().Draw(t, "log y"), Marks: []Mark{{value.Draw(t, "y mark"), name}}},
			Series: []Series{{
				Name: name, Look: Look(rapid.IntRange(0, 3).Draw(t, "look")), Points: rapid.SliceOfN(point, 0, 3).Draw(t, "points"),
			}},
		})
	})
}

func TestSeriesDifferWithoutColour(t *testing.T) {
	for i := range len(dashes) {
		for j := range i {
			a, b := newStroke(Series{}, i), newStroke(Series{}, j)
			if a.marker.Shape == b.marker.Shape || slices.Equal(a.line.Dashes, b.line.Dashes) {
				t.Errorf("series %d and %d share a marker or a dash", i, j)
			}
		}
	}
}

func TestADenseCurveMakesASmallFile(t *testing.T) {
	ys := make([]float64, 100_000)
	for i := range ys {
		ys[i] = math.Sqrt(float64(i))
	}
	if svg, err := (Plot{Series: curve(ys...)}).SVG(); err != nil || len(svg) > 20_000 {
		t.Errorf("%d bytes, error %v", len(svg), err)
	}
}

const markup = `</svg><script>"&`

func TestTextStaysTextInAPlot(t *testing.T) {
	written, elements := texts(t, Plot{
		Title: markup, Series: []Series{{Name: markup}},
		X: Axis{Label: markup, Marks: []Mark{{1, markup}}}, Y: Axis{Label: markup, Marks: []Mark{{1, markup}}},
	})
	written = slices.DeleteFunc(written, func(s string) bool { return s != markup })
	if len(written) != 7 || slices.Contains(elements, "script") {
		t.Errorf("written as typed %d times of 7, among elements %v", len(written), elements)
	}
}

func TestPageIsSelfContainedAndKeepsTextAsText(t *testing.T) {
	var out strings.Builder
	err := Page{Title: markup, Lead: markup, Footer: markup, Sections: []Section{{Title: markup, Blocks: []Block{
		Text(markup), Heading(markup), List{markup}, Pre(markup), Files{"javascript:x", "//example.org/x"},
		Table{Caption: markup, Header: []string{markup}, Rows: [][]string{{markup}}},
		Figures{{Plot: Plot{Title: markup, Series: curve(1, 2)}, Caption: markup}},
	}}}}.WriteHTML(&out)
	if err != nil {
		t.Fatal(err)
	}
	page := out.String()
	if got := strings.Count(page, "&lt;script&gt;"); got != 15 {
		t.Errorf("the text stands %d times, want 15", got)
	}
	if found := regexp.MustCompile(`<script|src=|url\(|@import|href="[^.#]`).FindString(page); found != "" {
		t.Errorf("the page has %q", found)
	}
	for _, colour := range regexp.MustCompile(`[";]((?:fill|stroke):#[0-9A-F]{6})[";]`).FindAllStringSubmatch(page, -1) {
		if !strings.Contains(darkInks(), colour[1]) {
			t.Errorf("%s has no dark counterpart", colour[1])
		}
	}
}
