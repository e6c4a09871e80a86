package compare

import (
	"fmt"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/text/units"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
)

// contenders is a comparison of only the polar tree and its rivals.
func contenders(c Comparison) Comparison {
	c.Rows = slices.DeleteFunc(slices.Clone(c.Rows), func(r Row) bool { return r.Name != pruned && !slices.Contains(rivalSchemes, r.Name) })
	return c
}

// leadFigures show the two costs that the schemes trade against each other, at the first shape.
func (s *Study) leadFigures() (figures chart.Figures) {
	for _, m := range []metric{proofSize, download} {
		figures = append(figures, chart.Figure{Plot: contenders(s.Table[0]).bars(m), Files: chart.Files{m.name + ".svg", tableFile}})
	}
	return figures
}

// conclusion says what the lead figures show, and whether the other shapes agree.
func (s *Study) conclusion() string {
	return s.place(proofSize, "proof of incorrect coding") + " " + s.place(download, "download for a light node")
}

func (s *Study) place(m metric, what string) string {
	var won []string
	for i, c := range s.Table {
		if best, _ := m.winner(contenders(c).Rows); best.Name == pruned {
			won = append(won, shapeName(i))
		}
	}
	has, where := "has", words.And(won)+" only"
	switch len(won) {
	case len(s.Table):
		where = "every shape"
	case 0:
		has, where = "does not have", "any shape"
	}
	first := contenders(s.Table[0])
	ours := first.row(pruned)
	rival, _ := m.winner(slices.DeleteFunc(first.Rows, func(r Row) bool { return r.Name == pruned }))
	return fmt.Sprintf("The polar tree %s the smallest %s at %s of the paper's table. For a block of %s it takes %s, and the best rival, %s, takes %s.",
		has, what, where, units.RoundSize(first.BlockSize), m.measuredCell(ours), rival.title(false), m.measuredCell(rival))
}
