package compare

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/pcmtnet/pcmtnet/internal/config/design"
	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/view/outdir"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Study is the paper's results, made again.
type Study struct {
	// Table holds T1 to T3.
	Table []Comparison `json:"table"`
	// Chosen is T1's block and root under the shape that the search finds.
	Chosen Row `json:"chosen"`
	// Differences and Rivals are statements made from the figures.
	Differences []string `json:"differences"`
	Rivals      []string `json:"rivals"`
	Claims      []Claim  `json:"claims"`

	scale  scale
	trees  map[design.Shape]tree
	codes  [][]code // by family
	groups []figureGroup
}

// scale is how far a study goes.
type scale struct {
	table []scheme.Spec
	// symbolKs are those of the figures against symbol size.
	symbolKs []int
	// leastK and mostK bound the figures against block size, and mostCodeK those of bare codes.
	leastK, mostK, mostCodeK int
}

var paperScale = scale{table: tableShapes, symbolKs: []int{400, 800, 1024}, leastK: 48, mostK: 2200, mostCodeK: 200_000}

// Paper measures the paper's table and works out its figures.
func (r *Runner) Paper(ctx context.Context) (*Study, error) { return r.study(ctx, paperScale) }

func (r *Runner) study(ctx context.Context, sc scale) (*Study, error) {
	s := &Study{scale: sc}
	// The table is about the paper's shapes, which a scheme with a format does not take.
	formats := r.registry.WithFormat()
	names := slices.DeleteFunc(Names(r.registry), func(name string) bool { return slices.Contains(formats, name) })
	for _, shape := range sc.table {
		c, err := r.Compare(ctx, Request{Names: names, Shape: shape, Search: design.Request{BlockSize: shape.Capacity()}, Goal: design.PaperGoal()})
		if err != nil {
			return nil, err
		}
		// A user's scheme need not take the paper's shapes.
		for _, skipped := range c.Skipped {
			if !r.registry.Foreign(registry.Schemes, skipped.Name) {
				return nil, fmt.Errorf("%s: %s", skipped.Name, skipped.Reason)
			}
			r.progress(skipped.String())
		}
		s.Table = append(s.Table, c)
	}
	first := s.Table[0]
	chosen, err := r.Compare(ctx, Request{Names: []string{registry.Default}, Goal: design.PaperGoal(), Search: design.Request{
		BlockSize: first.BlockSize, Rate: first.Rows[0].Rate, MaxRoot: first.Rows[0].RootBytes,
	}})
	if err != nil {
		return nil, err
	}
	s.Chosen = chosen.Rows[0]

	r.progress("designing the codes of the figures")
	if s.trees, err = designTrees(ctx, r.registry, sc.figureShapes()); err != nil {
		return nil, err
	}
	if s.codes, err = designCodes(sc.mostCodeK); err != nil {
		return nil, err
	}
	s.groups = s.figureGroups()
	s.Differences, s.Rivals, s.Claims = s.differences(), s.rivals(), s.claims()
	return s, nil
}

// The files of a study, besides an SVG and a CSV for each figure.
const (
	PageFile  = "index.html"
	tableFile = "table.csv"
	jsonFile  = "results.json"
)

// Files lists all that Write writes.
func Files() []string {
	names := []string{PageFile, tableFile, jsonFile}
	for _, group := range (&Study{}).figureGroups() {
		for _, f := range group.figures {
			names = append(names, f.files()...)
		}
	}
	return names
}

// Write saves the study. The page goes last, so that it never links to a missing file.
func (s *Study) Write(dir *outdir.Dir, version string) error {
	for _, group := range s.groups {
		for _, f := range group.figures {
			if err := f.write(dir); err != nil {
				return err
			}
		}
	}
	if err := dir.Write(tableFile, s.writeTable); err != nil {
		return err
	}
	if err := dir.Write(jsonFile, func(w io.Writer) error { return outdir.WriteJSON(w, s) }); err != nil {
		return err
	}
	if err := dir.Write(PageFile, s.page(version).WriteHTML); err != nil {
		return err
	}
	return dir.Finish()
}

func (s *Study) writeTable(w io.Writer) error {
	cell := func(v float64) string {
		if v == 0 {
			return ""
		}
		return outdir.Float(v)
	}
	table := outdir.NewCSV(w, "shape", "scheme", "metric", "unit", "printed", "formula", "measured", "guaranteed")
	for i, c := range s.Table {
		for _, row := range c.Rows {
			for _, p := range append([]printedRow{{metric: sampleSize}}, printedTable...) {
				m := p.metric
				table.Row(shapeName(i), row.Name, m.name, "bytes", cell(p.printed(row.Name, i)), cell(float64(m.formula(*cmp.Or(row.Paper, &design.Paper{})))),
					cell(m.measured(row.Measured)), strconv.FormatBool(row.Guaranteed || !m.byThreshold))
			}
			for _, m := range []metric{buildTime, decodeTime} {
				table.Row(shapeName(i), row.Name, m.name, "seconds", "", "", cell(m.measured(row.Measured)), "true")
			}
		}
	}
	return table.Flush()
}
