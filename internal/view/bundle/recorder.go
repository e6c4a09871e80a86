package bundle

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/run/engine"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/internal/view/outdir"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

// ReportFile is what tells a run's directory from others.
const ReportFile = "report.json"

// Recorder keeps one run in a directory.
type Recorder struct {
	dir    *outdir.Dir
	file   *outdir.File
	events *Events
	// The collector's lock guards these while the run plays.
	verdicts *verdictLog
	arrivals runArrivals
}

// RunFiles lists those that a run may write.
func RunFiles() []string {
	return []string{
		PageFile, ScenarioFile, EventsFile, ReportFile, phasesFile, blocksFile, TimesFile, TrafficFile, OverheadFile, CohortsFile, VerdictsFile,
		detectionPlot, missPlot, blocksPlot, timesPlot, cdfPlot, ledgerPlot, dispersalPlot, cohortPlot(figures.ByRegion), cohortPlot(figures.ByClass),
		stakePlot, stakeCDFPlot,
	}
}

// Record claims a directory, and adds itself to the options' callbacks. Its errors are the user's to mend.
func Record(path string, force bool, options *engine.Options) (*Recorder, error) {
	dir, err := outdir.Claim(path, force, RunFiles()...)
	if err != nil {
		return nil, err
	}
	file, err := dir.Create(EventsFile)
	if err != nil {
		dir.Close()
		return nil, err
	}
	verdicts, err := newVerdictLog(dir)
	if err != nil {
		file.Discard()
		dir.Close()
		return nil, fmt.Errorf("writing %s: %w", dir.Path(VerdictsFile), err)
	}
	r := &Recorder{dir: dir, file: file, events: NewEvents(file, 0), verdicts: verdicts, arrivals: newRunArrivals()}
	writeLine(r.events, struct {
		Tag
		Format int `json:"format"`
	}{Tag{Type: "start"}, Format})

	onEvent := options.OnEvent
	options.OnEvent = func(name string, role report.Role, e node.Event) {
		if r.events.Event(name, role, e); onEvent != nil {
			onEvent(name, role, e)
		}
	}
	options.OnTruth, options.OnBlock = both(r.events.Truth, options.OnTruth), both(r.events.Block, options.OnBlock)
	options.OnVerdict = both(r.addVerdict, options.OnVerdict)
	return r, nil
}

func (r *Recorder) addVerdict(v collector.NodeVerdict) {
	r.verdicts.add(v)
	r.arrivals.add(v)
}

func both[T any](first, second func(T)) func(T) {
	return func(value T) {
		if first(value); second != nil {
			second(value)
		}
	}
}

// Abort leaves the directory as it was found. After Finish it does nothing.
func (r *Recorder) Abort() {
	_ = r.events.Close()
	r.file.Discard()
	r.verdicts.discard()
	r.dir.Close()
}

// Finish writes all files.
func (r *Recorder) Finish(p *plan.Plan, result *report.Report) error {
	defer r.Abort()
	writeLine(r.events, struct {
		Tag
		Partial bool `json:"partial"`
	}{Tag{Type: "end"}, result.Partial})
	if err := r.events.Close(); err != nil {
		return fmt.Errorf("writing %s: %w", r.dir.Path(EventsFile), err)
	}
	if err := r.file.Commit(); err != nil {
		return err
	}
	// The events have replaced those of an earlier result, so the rest of that must go too.
	if err := r.dir.Finish(); err != nil {
		return err
	}
	run := &playedRun{savedRun: savedRun{Report: result, events: r.dir.Path(EventsFile)}, plan: p, verdicts: r.verdicts, arrivals: r.arrivals}
	if err := run.survey(); err != nil {
		return err
	}
	b, err := run.bundle()
	if err != nil {
		return err
	}
	return b.Write(r.dir)
}

// playedRun is what the parts of a run's result are made from.
type playedRun struct {
	savedRun
	plan     *plan.Plan
	verdicts *verdictLog
	arrivals runArrivals
}

// hasNodes is false for the engine that only counts.
func (r *playedRun) hasNodes() bool { return r.Engine != "model" }

// storedReport is the report with what else it takes to repeat the run.
type storedReport struct {
	Format        int    `json:"format"`
	Command       string `json:"command"`
	PayloadSHA256 string `json:"payload_sha256,omitempty"`
	*report.Report
}

func (r *playedRun) bundle() (Bundle, error) {
	digest, digestErr := PayloadDigest(r.plan)
	resolved, scenarioErr := r.plan.Resolved().Marshal()
	verdicts, verdictsErr := r.verdictsPart()
	commitments, commitmentsErr := r.commitmentsPart()
	scenario := Preamble(r.Version, r.command(), r.Partial, collector.MayNotRepeat(r.Run), digest) + string(resolved)
	stored := storedReport{Format, r.command(), digest, r.Report}
	b := Bundle{
		Title: r.Scenario, Version: r.Version, Partial: r.Partial,
		Lead: fmt.Sprintf("%s Engine %s, seed %d; %s; %s, %d full nodes%s.",
			r.plan.Scenario.Description, r.Engine, r.Seed, table.Shape(r.Tree), r.checkers(), r.plan.Scenario.Nodes.Full,
			strings.Join(slices.Insert(table.Choices(r.Run), 0, ""), "; ")),
		Files: []File{{ReportFile, func(w io.Writer) error { return outdir.WriteJSON(w, stored) }}, TextFile(ScenarioFile, scenario)},
		Also:  []string{EventsFile},
		Parts: []Part{verdicts, r.timesPart(), r.stakePart(), r.cohortsPart(), r.trafficPart(), commitments, r.repeatPart(scenario)},
	}
	if r.hasNodes() {
		b.Files = append(b.Files, File{VerdictsFile, func(w io.Writer) error { return r.verdicts.copyTo(w, r.Partial) }})
	}
	return b, errors.Join(digestErr, scenarioErr, verdictsErr, commitmentsErr)
}

func (r *playedRun) checkers() string {
	if r.Oracle != nil {
		return table.Setting(r.Run)
	}
	return fmt.Sprintf("%d light nodes with %d samples each", r.plan.LightNodes(), r.Samples) + table.Strategy(r.Run)
}

// PayloadDigest is the SHA-256 of a payload that a file gives, or of the digests of several files. It is empty for other payloads.
func PayloadDigest(p *plan.Plan) (string, error) {
	var digests []byte
	for i := range p.Files {
		content, err := p.File(uint64(i))
		if err != nil {
			return "", err
		}
		digest := sha256.Sum256(content)
		digests = append(digests, digest[:]...)
	}
	if len(p.Files) > 1 {
		return fmt.Sprintf("%x", sha256.Sum256(digests)), nil
	}
	return fmt.Sprintf("%x", digests), nil
}

func (r *playedRun) command() string {
	words := []string{"pcmtnet", "run", ScenarioFile, "--engine", r.Engine}
	if r.plan.Setting.RealClock {
		words = append(words, "--clock", string(engine.Real))
	}
	return Command(words...)
}

// Preamble is the comments at the top of a stored scenario. Racy says that verdicts hung on a race.
func Preamble(version, command string, partial, racy bool, payloadDigests ...string) string {
	how := "To repeat"
	if racy {
		how = "Its verdicts may not repeat. To run it again"
	}
	text := fmt.Sprintf("# Written by pcmtnet %s, results format %d. %s:\n#   %s\n", version, Format, how, command)
	for _, digest := range payloadDigests {
		if digest != "" {
			text += "# SHA-256 of the payload file, or of the digests of several: " + digest + "\n"
		}
	}
	if partial {
		text += "# The results beside this file are partial.\n"
	}
	return text
}
