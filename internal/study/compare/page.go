package compare

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/config/design"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
)

const studyTitle = "Polar Coded Merkle Trees against their rivals"

func (s *Study) page(version string) chart.Page {
	page := chart.Page{
		Title: studyTitle,
		Lead: "The results of \"Polar Coded Merkle Tree: Mitigating Data Availability Attacks in Blockchain Systems Using Informed Polar " +
			"Code Design\" by Mitra, Tauz and Dolecek, worked out again from its formulas and measured on real blocks.",
		Sections: []chart.Section{{Title: "Conclusion", Blocks: []chart.Block{s.leadFigures(), chart.Text(s.Conclusion)}}, s.tableSection()},
		Footer:   fmt.Sprintf("Made by pcmtnet %s with \"pcmtnet compare --paper\", on %s.", version, s.Table[0].Machine),
	}
	for _, group := range s.figureGroups() {
		var figures chart.Figures
		for _, f := range group.figures {
			figures = append(figures, f.drawn())
		}
		page.Sections = append(page.Sections, chart.Section{Title: group.title, Blocks: []chart.Block{chart.Text(group.text), figures}})
	}
	page.Sections = append(page.Sections, s.findingsSection(), measuredSection(s.Table), methodSection())
	return page
}

func (s *Study) findingsSection() chart.Section {
	return chart.Section{Title: "Findings", Blocks: []chart.Block{
		chart.Heading("Who wins, as measured"),
		chart.List(s.Rivals),
		s.ratioTable(),
		chart.Text(s.chosenText()),
		chart.Heading("Where we differ from the paper"),
		chart.List(s.Differences),
		chart.Heading("What the paper reads from its figures"),
		s.claimTable(),
	}}
}

func (s *Study) chosenText() string {
	paper := s.Table[0].row(pruned)
	return fmt.Sprintf("The paper's shape is not the best for its block. With no larger a root than at T1, K %d in %d layers (q %d) "+
		"downloads %s for the same 99%% detection, where T1 measures %s and the formula gives %s. Its proof is %s.",
		s.Chosen.K, s.Chosen.Shape.Layers, s.Chosen.Q, download.measuredCell(s.Chosen), download.measuredCell(paper), download.formulaCell(paper),
		proofSize.measuredCell(s.Chosen))
}

func (s *Study) claimTable() chart.Table {
	table := chart.Table{
		Header: []string{"holds", "fails", "open", "claim (sizes are of symbols)"},
		Caption: "Checked at each K for which we design lcmt trees, and at each rate. A point is open where lcmt comes out ahead on a threshold that is only an upper " +
			"bound. A tie fails.",
	}
	for _, c := range s.Claims {
		table.Add(design.Count(c.Holds), design.Count(c.Fails), design.Count(c.Open), c.Text)
	}
	return table
}

func (s *Study) tableSection() chart.Section {
	var shapes []string
	for i, shape := range s.scale.table {
		shapes = append(shapes, fmt.Sprintf("%s has K %d in %d layers", shapeName(i), shape.K, shape.Layers))
	}
	first := s.scale.table[0]
	blocks := []chart.Block{chart.Text(fmt.Sprintf("%s; all have rate %g, q %d and symbols of %s. For each, the value that the paper prints "+
		"stands beside its formula as we evaluate it, and beside what real blocks measure. %s",
		words.And(shapes), first.Rate, first.Q, units.RoundSize(first.SymbolSize), design.NoGuarantee)),
		chart.Text("prpcmt is the paper's pruned polar tree, lcmt the tree with LDPC codes, rs2d two-dimensional Reed-Solomon on the same symbols, " +
			"and rs2d-512 the same as deployed: 512-byte shares at rate 1/4.")}
	for _, p := range printedTable {
		blocks = append(blocks, chart.Heading(p.title+", "+p.unit), s.printedBeside(p))
	}
	return chart.Section{Title: "The paper's table", Blocks: append(blocks, chart.Files{tableFile, jsonFile})}
}

func (s *Study) printedBeside(p printedRow) chart.Table {
	table := chart.Table{Header: []string{"scheme"}}
	for i := range s.Table {
		table.Header = append(table.Header, shapeName(i)+" printed", "formula", "measured")
	}
	for _, name := range append(slices.Clone(tableSchemes), Deployed) {
		cells := []string{name}
		for i, c := range s.Table {
			row := c.row(name)
			cells = append(cells, p.write(p.printed(name, i)), p.metric.mark(row, p.write(float64(p.metric.formula(*row.Paper)))),
				p.metric.mark(row, p.write(p.metric.measured(row.Measured))))
		}
		table.Add(cells...)
	}
	return table
}

func measuredSection(comparisons []Comparison) chart.Section {
	var blocks []chart.Block
	for i, c := range comparisons {
		if len(c.Rows) == 0 {
			continue
		}
		shapes, measurements := c.shapes(), c.measurements()
		shapes.Caption, measurements.Caption = "", ""
		blocks = append(blocks, chart.Heading(fmt.Sprintf("%s: a block of %s", shapeName(i), units.RoundSize(c.BlockSize))), shapes, measurements)
		for _, skipped := range c.Skipped {
			blocks = append(blocks, chart.Text(skipped.String()))
		}
	}
	return chart.Section{Title: "Every scheme, measured", Blocks: blocks}
}

func methodSection() chart.Section {
	o := design.PaperGoal().Oracle
	return chart.Section{Title: "Method", Blocks: []chart.Block{chart.List{
		"Formulas draw samples with replacement and send each with its whole path. Measured samples are distinct and come in one reply, " +
			"which carries each shared part once; the figure is the mean of seeded draws, framed as on the wire.",
		"A measured proof is decoded out of a block with one base parity symbol miscoded, and verified. The symbol is searched for that gives the largest. " +
			"It travels with a signed header, which is listed apart because the paper does not count it.",
		fmt.Sprintf("Dispersal is to %d oracle nodes with β = %g, γ = %g and a failure of %g: the mean batch of one node, times their number. "+
			"For base layers of more than 65,536 symbols, the batch is sized by a bound that errs on the safe side.", o.Nodes, o.Beta, o.Gamma, o.Failure),
		"Build and decode times are the best of two to five runs on all cores, and mean little unless the machine was idle. Decoding includes verifying every symbol, with a random tenth " +
			"of the base layer missing, or less where the code does not stand that. \"Found in\" is the time to construct the codes and find their thresholds.",
		"The paper does not give the values of K behind its curves against block size, so those are ours.",
	}}}
}

// String is the conclusion and the paper's table, for a terminal. The page has the rest.
func (s *Study) String() string {
	var out strings.Builder
	fmt.Fprintf(&out, "%s\n\n", strings.ReplaceAll(s.Conclusion, ". ", ".\n"))
	for _, p := range printedTable {
		fmt.Fprintf(&out, "%s, %s:\n%s\n", p.title, p.unit, s.printedBeside(p))
	}
	fmt.Fprintln(&out, design.NoGuarantee)
	return out.String()
}
