package chart

import (
	_ "embed" // the page's template and style
	"fmt"
	"html/template"
	"image/color"
	"io"
	"net/url"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/text/columns"
)

// Page is one HTML file that holds everything it shows, and runs no script.
type Page struct {
	Title    string
	Lead     string
	Sections []Section
	Footer   string
}

// Section is a titled run of blocks.
type Section struct {
	Title  string
	Blocks []Block
}

// Block is a Text, Heading, List, Pre, Table, Figures or Files.
type Block interface{ template() string }

type (
	// Text is a paragraph.
	Text string
	// Heading divides a section.
	Heading string
	// List is a list of statements.
	List []string
	// Pre keeps its spaces and line breaks: a command, a scenario.
	Pre string
	// Figures stand side by side where there is room.
	Figures []Figure
	// Files links to files that lie beside the page, by name.
	Files []string
	// Table is rows under a header.
	Table columns.Table
)

// Add appends a row.
func (t *Table) Add(cells ...string) { (*columns.Table)(t).Add(cells...) }

// String lays the table out for a terminal.
func (t Table) String() string { return columns.Table(t).String() }

// Figure is a plot and what to say below it.
type Figure struct {
	Plot    Plot
	Caption string
	Files   Files
}

func (Text) template() string    { return "text" }
func (Heading) template() string { return "heading" }
func (List) template() string    { return "list" }
func (Pre) template() string     { return "pre" }
func (Table) template() string   { return "table" }
func (Figures) template() string { return "figures" }
func (Files) template() string   { return "files" }

var (
	//go:embed page.html
	pageTemplate string
	//go:embed page.css
	pageStyle string
)

// WriteHTML writes the page.
func (p Page) WriteHTML(w io.Writer) error {
	t := template.New("page")
	t.Funcs(template.FuncMap{
		"style":   func() template.CSS { return template.CSS(pageStyle + darkInks()) },
		"figures": func(t Table, column int) bool { return columns.Table(t).HoldsFigures(column) },
		"beside":  func(name string) string { return "./" + url.PathEscape(name) },
		"svg": func(p Plot) (template.HTML, error) {
			svg, err := p.SVG()
			return template.HTML(svg), err
		},
		"render": func(b Block) (template.HTML, error) {
			var out strings.Builder
			err := t.ExecuteTemplate(&out, b.template(), b)
			return template.HTML(out.String()), err
		},
	})
	if _, err := t.Parse(pageTemplate); err != nil {
		return err
	}
	return t.Execute(w, p)
}

// darkInks recolours the plots on a dark screen. The canvas writes colours as
// inline styles, so the rules must find them there and overrule them.
func darkInks() string {
	inks := []ink{textInk, faintInk, gridInk}
	for _, pen := range pens {
		inks = append(inks, pen.ink)
	}
	hex := func(c color.RGBA) string { return fmt.Sprintf("#%02X%02X%02X", c.R, c.G, c.B) }
	var css strings.Builder
	for _, ink := range inks {
		for _, property := range []string{"fill", "stroke"} {
			fmt.Fprintf(&css, "svg [style*=\"%[1]s:%[2]s\"]{%[1]s:%[3]s!important}\n", property, hex(ink.light), hex(ink.dark))
		}
	}
	return "@media screen and (prefers-color-scheme: dark) {\n" + css.String() + "}\n"
}
