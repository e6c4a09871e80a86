package bundle

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/internal/view/caption"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/internal/view/outdir"
	"github.com/pcmtnet/pcmtnet/report"
)

// Saved is the plots of a stored result, the leading one first.
type Saved struct {
	Plots   []SavedPlot
	Partial bool
}

// SavedPlot is one plot of a stored result.
type SavedPlot struct {
	chart.Plot
	// Name is that of its SVG file, without the ending. Figure is the same without the number that tells several apart.
	Name, Figure string
	// Phase is empty if the plot covers all.
	Phase string

	// load is set if the values take long to read. Plot then has only its title.
	load func() (chart.Plot, error)
}

// Load returns the plot with its values.
func (p SavedPlot) Load() (chart.Plot, error) {
	if p.load == nil {
		return p.Plot, nil
	}
	return p.load()
}

// Add takes figures of which there is one each.
func (s *Saved) Add(figures ...chart.Figure) {
	for _, f := range figures {
		name := strings.TrimSuffix(f.Files[0], ".svg")
		s.Plots = append(s.Plots, SavedPlot{Plot: f.Plot, Name: name, Figure: name})
	}
}

// CheckFormat refuses results that a later version wrote.
func CheckFormat(format int) error {
	if format != Format {
		return fmt.Errorf("holds results of format %d, and this version reads format %d", format, Format)
	}
	return nil
}

// ReadJSON reads a stored file.
func ReadJSON[T any](path string) (value T, err error) {
	content, err := os.ReadFile(path)
	if err == nil {
		if err = json.Unmarshal(content, &value); err != nil {
			err = fmt.Errorf("%s is damaged: %w", path, err)
		}
	}
	return value, err
}

// OpenRun reads the directory of a run. Without its events, which may be large, the plots lack only the attacks and the single blocks.
func OpenRun(dir string) (Saved, error) {
	path := filepath.Join(dir, ReportFile)
	stored, err := ReadJSON[storedReport](path)
	if err != nil {
		return Saved{}, err
	}
	r := &savedRun{Report: stored.Report, events: filepath.Join(dir, EventsFile)}
	if r.Report == nil || stored.Format == 0 || r.Oracle != nil && slices.ContainsFunc(r.groups(), func(g figures.Group) bool { return g.Oracle == nil }) {
		return Saved{}, fmt.Errorf("%s was not written by 'pcmtnet run --out'", path)
	}
	if err := CheckFormat(stored.Format); err != nil {
		return Saved{}, fmt.Errorf("%s %w", dir, err)
	}
	if err := r.survey(); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return Saved{}, fmt.Errorf("%s is damaged: %w", r.events, err)
	}
	saved := Saved{Partial: r.Partial}
	if len(r.groups()) == 0 {
		return saved, nil
	}
	drawn, err := r.verdictFigures()
	if len(Times(r.Report)) > 0 {
		drawn = append(drawn, r.timesFigure())
	}
	saved.Add(slices.Concat(drawn, r.stakeFigures(), r.cohortFigures())...)
	if outdir.Has(dir, VerdictsFile) {
		saved.Plots = append(saved.Plots, r.savedCDFs(filepath.Join(dir, VerdictsFile))...)
	}
	return saved, err
}

// savedRun is what the plots of a run are made from.
type savedRun struct {
	*report.Report
	events  string // the path of the finished stream
	blocks  int
	attacks Attacks
}

func (r *savedRun) groups() []figures.Group { return figures.Groups(r.Report) }

func (r *savedRun) survey() error {
	r.attacks = Attacks{}
	return r.eachBlock(func(b blockLine) {
		r.attacks.note(b)
		r.blocks++
	})
}

// eachBlock reads the blocks back from the stream, so that none is held in memory.
func (r *savedRun) eachBlock(visit func(blockLine)) error {
	file, err := os.Open(r.events)
	if err != nil {
		return err
	}
	defer file.Close()
	return eachBlock(file, visit)
}

func (r *savedRun) setting() []chart.Fact { return PhaseSetting(r.Run, r.groups(), r.attacks) }

// PhaseSetting is the facts beside a plot of all phases.
func PhaseSetting(run report.Run, groups []figures.Group, attacks Attacks) []chart.Fact {
	var nodes []int
	var attacked []chart.Fact
	for _, g := range groups {
		if nodes = append(nodes, caption.LightNodes(&g.Figures)); len(attacks[g.Name()]) > 0 {
			attacked = append(attacked, chart.Fact{Name: g.Name(), Text: caption.Attacks(attacks[g.Name()])})
		}
	}
	if more := len(attacked) - mostPhases; more > 0 {
		attacked = append(attacked[:mostPhases], chart.Fact{Text: "and " + words.Plural(more, "more attacked phase")})
	}
	return slices.Concat(caption.Shapes(run.Tree), caption.Network([]report.Run{run}, nodes), attacked)
}
