package compare

import (
	"encoding/csv"
	"errors"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/coding/formulas"
	"github.com/pcmtnet/pcmtnet/internal/config/design"
	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/rs2d"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// tableFormulas evaluates a column of the paper's table.
func tableFormulas(t *testing.T, name string, spec scheme.Spec) design.Paper {
	t.Helper()
	var f formulas.Formulas
	if name == ldpc {
		// Root and proof follow from the lengths and the check degree, whatever the code.
		var layers []scheme.Layer
		for k := spec.K >> (spec.Layers - 1); k <= spec.K; k *= 2 {
			layers = append(layers, scheme.Layer{K: k, N: 2 * k, Variables: 2 * k, Threshold: 1})
		}
		f = formulas.Tree(layers, 7)
	} else {
		spec.Scheme = name
		s, err := registry.Builtin().NewScheme(spec)
		must(t, err)
		f, _ = formulas.Of(s, spec)
	}
	paper, err := design.Evaluate(f, spec.SymbolSize, design.PaperGoal())
	must(t, err)
	return paper
}

func TestThePapersTable(t *testing.T) {
	// The cells that agree less closely than in their last digit, with the gap allowed.
	gaps := map[string]float64{"lcmt proof": 0.01, "prpcmt dispersal": 0.015, "rs2d dispersal": 0.03}
	for shape, spec := range tableShapes {
		for _, name := range tableSchemes {
			paper := tableFormulas(t, name, spec)
			for _, p := range printedTable {
				if name == ldpc && p.metric.byThreshold {
					continue // they depend on the authors' own codes
				}
				ours, printed := p.metric.formula(paper), p.printed(name, shape)
				if !p.agrees(name, shape, ours) && math.Abs(float64(ours)/printed-1) > gaps[name+" "+p.metric.name] {
					t.Errorf("%s of %s at %s: %d bytes, printed as %.0f", p.metric.name, name, shapeName(shape), ours, printed)
				}
			}
		}
	}
	if proofs := printedTable[1]; !proofs.agrees(pruned, 0, 46_240) || proofs.agrees(pruned, 0, 46_260) {
		t.Error("46.1 KB must agree with 46.2, and not with 46.3")
	}
}

func TestSmallFiguresKeepTwoDigits(t *testing.T) {
	if got := printedDownload.write(12_600) + " " + printedDownload.write(850_000) + " " + printedDownload.write(3_056_256); got != "0.013 0.85 3.06" {
		t.Error(got)
	}
}

func TestFigureQuantitiesAtT1(t *testing.T) {
	shape := design.Shape(tableShapes[0])
	shape.Scheme = pruned
	tree, err := designTree(registry.Builtin(), shape)
	must(t, err)
	for want, q := range map[float64]quantity{
		2336 / 10.24e6: rootShare, 46144 / 10.24e6: proofShare, 400 * 460 * 24256: dispersalCost,
		math.Pow(1-32.0/890, 140): failureOdds, // a third of the block is 140.7 samples
	} {
		if got := q.of(tree, 20_000); math.Abs(got/want-1) > 1e-12 {
			t.Errorf("%s is %v, want %v", q.column, got, want)
		}
	}
}

func TestScalingLawAndFreezing(t *testing.T) {
	codes, err := designCodes(5000)
	must(t, err)
	for _, c := range slices.Concat(codes...) {
		if c.sef < c.naive {
			t.Errorf("SEF loses to naive freezing: %+v", c)
		}
	}
	// K 48 at rate 3/4 has a threshold of 4, in 55 symbols after puncturing and 64 before.
	c := codes[2][slices.IndexFunc(codes[2], func(c code) bool { return c.k == 48 })]
	if want := 16 * math.Log((47.0/48)/(51.0/55)); c.naive != 4.0/64 || math.Abs(c.advantage()-want) > 1e-12 {
		t.Errorf("%+v has an advantage of %v, want %v", c, c.advantage(), want)
	}
}

var smallScale = scale{
	table:    []scheme.Spec{{K: 32, Rate: 0.5, Q: 4, Layers: 3, SymbolSize: 512}},
	symbolKs: []int{32}, leastK: 16, mostK: 32, mostCodeK: 1000,
}

func TestASmallStudyWritesEverythingThatItsPageNames(t *testing.T) {
	store := openStore(t, t.TempDir())
	s, err := quiet().study(t.Context(), smallScale, store)
	must(t, err)
	var names []string
	for _, row := range s.Table[0].Rows {
		names = append(names, row.Name)
	}
	if want := []string{pruned, "pcmt", "pcmt-naive", ldpc, square, Deployed, "uncoded"}; !slices.Equal(names, want) {
		t.Errorf("the table has %q, want %q", names, want)
	}
	must(t, store.Write(s))
	read := func(name string) string {
		content, err := os.ReadFile(store.dir.Path(name))
		must(t, err)
		return string(content)
	}

	page := read(PageFile)
	linked := []string{PageFile}
	for _, link := range regexp.MustCompile(`href="\./([^"]+)"`).FindAllStringSubmatch(page, -1) {
		linked = append(linked, link[1])
	}
	if want := slices.Sorted(slices.Values(Files())); !slices.Equal(slices.Compact(slices.Sorted(slices.Values(linked))), want) || len(want) != 3+2+2*14 {
		t.Errorf("the page links to %v, want %v", linked, want)
	}
	if broken := regexp.MustCompile(`NaN|\bInf\b|%!|not drawn`).FindString(page + s.String()); broken != "" {
		t.Errorf("the results contain %q", broken)
	}
	for _, name := range linked {
		if !strings.HasSuffix(name, ".csv") || name == tableFile {
			read(name)
			continue
		}
		rows, err := csv.NewReader(strings.NewReader(read(name))).ReadAll()
		must(t, err)
		if _, err := strconv.ParseFloat(rows[len(rows)-1][8], 64); err != nil {
			t.Errorf("%s ends without a value: %v", name, err)
		}
	}
	if plot, list := strings.Index(page, "<svg"), strings.Index(page, "<ul>"); plot > strings.Index(page, "of the paper&#39;s table. For a block") || plot > list {
		t.Error("the page does not open with a plot and its conclusion")
	}
	saved, err := OpenSaved(store.dir.Path(""))
	must(t, err)
	for _, plot := range saved.Plots {
		if svg, err := plot.SVG(); err != nil || string(svg) != read(plot.Name+".svg") {
			t.Errorf("drawn again, %s is another plot: %v", plot.Name, err)
		}
	}
	if len(saved.Plots) != 16 {
		t.Errorf("%d plots are drawn again", len(saved.Plots))
	}
	if want := "T1,prpcmt,root,bytes,2340,"; !strings.Contains(read(tableFile), want) {
		t.Errorf("no %q in\n%s", want, read(tableFile))
	}
}

func TestTheStudyTakesSchemesThatThePaperDoesNotKnow(t *testing.T) {
	r, err := registry.Builtin().With(
		registry.NewSchemeEntry("mine", func(spec scheme.Spec, _ struct{}) (scheme.Scheme, error) {
			s, err := rs2d.New(spec)
			return struct{ scheme.Scheme }{s}, err
		}),
		registry.NewSchemeEntry("picky", func(scheme.Spec, struct{}) (scheme.Scheme, error) { return nil, errors.New("no") }))
	must(t, err)
	s, err := NewRunner(r, func(string) {}).study(t.Context(), smallScale, openStore(t, t.TempDir()))
	must(t, err)
	var table, page strings.Builder
	must(t, writeTable(&table, s.Table, false))
	must(t, s.page("test").WriteHTML(&page))
	if !strings.Contains(table.String(), "\nT1,mine,root,bytes,,,") || !strings.Contains(page.String(), "picky was left out: no") {
		t.Errorf("the table or the page lacks an extension:\n%s", &table)
	}
}
