package sweep

import (
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
)

// topic is a section of a result: a phase, or something that covers whole runs. The terminal, the page and 'pcmtnet plot' all walk them.
type topic struct {
	title    string
	cells    []cell
	subjects []subject
	tables   func([]cell) []sheet
}

// sheet is a table, with its title in the terminal, its heading and caption on the page, and the file that has all of it.
type sheet struct {
	chart.Table
	title, heading, caption, file string
}

func (t topic) sheets() []sheet {
	return slices.DeleteFunc(t.tables(t.cells), func(s sheet) bool { return len(s.Rows) == 0 })
}

// phaseTopics and runTopics have none for a bisection, whose values were played with different sets of seeds.
func (r *Result) phaseTopics() (topics []topic) {
	if r.Bisect != nil {
		return nil
	}
	for _, cells := range r.byPhase() {
		topics = append(topics, topic{"Phase " + cells[0].heading(), cells, subjects(), r.phaseSheets})
	}
	return topics
}

func (r *Result) runTopics() []topic {
	if r.Bisect != nil {
		return nil
	}
	return []topic{
		{"Cost to a light node", r.costCells(), costSubjects(), r.costSheets},
		{"Upload and duplicates", r.overheads(), runSubjects(), r.overheadSheets},
	}
}

func allSubjects() []subject { return slices.Concat(subjects(), costSubjects(), runSubjects()) }

func (r *Result) phaseSheets(cells []cell) []sheet {
	title := "phase " + cells[0].heading()
	caption := bundle.VerdictsCaption
	if cells[0].Oracle != nil {
		caption = bundle.OracleCaption
	}
	sheets := []sheet{
		{r.phaseTable(cells), title, "", caption, pointsFile},
		{r.lightTable(cells), title + ", light nodes", "Light nodes", lightCaption, pointLightFile},
		{r.stakeTable(cells), title + ", by stake", "By stake", stakeCaption, pointStakeFile},
	}
	for _, by := range figures.Splits {
		sheets = append(sheets, sheet{r.cohortTable(cells, by), title + ", by " + string(by), "By " + string(by), cohortsCaption, pointCohortsFile})
	}
	return sheets
}
