package bundle

import (
	"fmt"
	"io"

	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/internal/view/outdir"
)

// Format is the version of the stored files. It rises when a field or column is
// removed or changes its meaning, not when one is added.
const Format = 1

// The files that every result has.
const (
	PageFile     = "index.html"
	ScenarioFile = "scenario.yaml"
	EventsFile   = "events.jsonl"
	TimesFile    = "times.csv"
	TrafficFile  = "traffic.csv"
	OverheadFile = "overhead.csv"
	CohortsFile  = "cohorts.csv"
)

// Part is one subject of a result: a section of the page, and the tables behind it.
// Each figure in it is also written to the first of its Files. A part without blocks has no section.
type Part struct {
	chart.Section
	Tables []Table
}

// File is a file that is neither table nor plot.
type File struct {
	Name string
	Fill func(io.Writer) error
}

// Bundle is a whole result.
type Bundle struct {
	Title, Lead string
	Version     string
	// Partial marks every table, plot and the page.
	Partial bool
	Parts   []Part
	// Files are written first, in their order.
	Files []File
	// Also names files that are there already, for the page to link to.
	Also []string
}

// Write writes the page last, so that a directory which has one has everything.
func (b Bundle) Write(dir *outdir.Dir) error { return WriteFiles(dir, b.files()) }

// WriteFiles writes a whole result in order, and removes what is left of an earlier one.
func WriteFiles(dir *outdir.Dir, files []File) error {
	for _, file := range files {
		if err := dir.Write(file.Name, file.Fill); err != nil {
			return err
		}
	}
	return dir.Finish()
}

func (b Bundle) files() []File {
	files := append([]File{}, b.Files...)
	page := chart.Page{
		Title: b.mark(b.Title), Lead: b.Lead,
		Footer: fmt.Sprintf("pcmtnet %s, results format %d", b.Version, Format),
	}
	for _, part := range b.Parts {
		for _, table := range part.Tables {
			files = append(files, File{table.File, func(w io.Writer) error { return table.WriteCSV(w, Bool(partialColumn, b.Partial)) }})
		}
		for _, block := range part.Blocks {
			figures, _ := block.(chart.Figures)
			for i := range figures {
				figures[i].Plot.Title = b.mark(figures[i].Plot.Title)
				files = append(files, PlotFile(figures[i]))
			}
		}
		if len(part.Blocks) > 0 {
			page.Sections = append(page.Sections, part.Section)
		}
	}
	names := append(chart.Files{}, b.Also...)
	for _, file := range files {
		names = append(names, file.Name)
	}
	page.Sections = append(page.Sections, chart.Section{Title: "Files", Blocks: []chart.Block{names}})
	return append(files, File{PageFile, page.WriteHTML})
}

func (b Bundle) mark(title string) string {
	if b.Partial {
		return "Partial: " + title
	}
	return title
}

// PlotFile is a figure as SVG, under the first of its Files.
func PlotFile(figure chart.Figure) File {
	return File{figure.Files[0], func(w io.Writer) error {
		svg, err := figure.Plot.SVG()
		if err == nil {
			_, err = w.Write(svg)
		}
		return err
	}}
}

// TextFile is a file whose content is at hand.
func TextFile(name, text string) File {
	return File{name, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	}}
}
