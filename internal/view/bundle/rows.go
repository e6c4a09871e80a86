package bundle

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/report"
)

// countCells are the columns of some parts of the table of figures. Where a count does not apply, its cell is empty.
func countCells(f *report.Figures, applies bool, parts ...*figures.Part) (row Row) {
	// Sizes came after all counts in the first release.
	for _, count := range figures.SizesLast(figures.Counts(parts...)) {
		row = append(row, Since(count.Since, If(applies, Count(count.Column, count.Of(f))))...)
	}
	return row
}

// Verdicts are the columns that all tables of figures share. Without light nodes, theirs are empty.
func Verdicts(f *report.Figures) Row {
	d, judged := f.Detection, f.Light.Verdicts() > 0
	return slices.Concat(
		Row{Count("verdicts", f.Light.Verdicts())}, countCells(f, judged, figures.Light, figures.Reasons), countCells(f, true, figures.Full),
		If(judged, Number("detection_rate", d.Rate), Number("detection_low", d.Low), Number("detection_high", d.High),
			Optional("detection_predicted", d.Predicted), Optional("detection_p_value", d.PValue)),
		Since(2, If(judged, Bool("interval_by_block", d.ByBlock), Text("no_prediction", d.NoPrediction))),
		Since(missRelease, If(judged, Optional("detection_miss", d.Miss))))
}

// OracleCells are the columns of a side chain's blocks. Other networks, whose committee is nil, have none.
func OracleCells(committee *report.Committee, f *report.Figures) Row {
	if committee == nil {
		return nil
	}
	commit := cmp.Or(f.Times.Commit, &report.Percentiles{})
	return append(LedgerCells(f, committee.FormulaBytes),
		If(f.Times.Commit != nil, Number("commit_p50_ms", commit.P50), Number("commit_max_ms", commit.Max))...)
}

// LedgerCells are those of OracleCells that add up over runs.
func LedgerCells(f *report.Figures, formulaBytes *int64) Row {
	return append(countCells(f, f.Oracle != nil, figures.Oracle), If(f.Oracle != nil, Optional("formula_bytes", formulaBytes))...)
}

// PhaseRow is the row of a phase, or of the blocks that its share spared.
func PhaseRow(committee *report.Committee, g figures.Group) Row {
	return slices.Concat(Row{Text("phase", g.Phase), Bool("spared", g.Spared), Count("blocks", g.Blocks)},
		Verdicts(&g.Figures), recovered(g.Recovery), If(!g.Spared, Count("peers_dropped", g.PeersDropped)), OracleCells(committee, &g.Figures))
}

// Phases is phases.csv.
func Phases(r *report.Report) Table {
	return NewTable(phasesFile, figures.Groups(r), func(g figures.Group) Row { return append(PhaseRow(r.Oracle, g), StakeCells(g.Stake)...) })
}

// blocksStyle is all that sets the two blocks.csv apart. Programs may rely on either as it was released.
type blocksStyle struct {
	between       string // attacks
	recoverySince int
}

var storedBlocks, servedBlocks = blocksStyle{" ", 0}, blocksStyle{" + ", 2}

// Blocks is blocks.csv as the page serves it.
func Blocks(committee *report.Committee, blocks []collector.Block) Table {
	return NewTable(blocksFile, blocks, func(b collector.Block) Row { return newBlockLine(Tag{}, b).row(committee, servedBlocks) })
}

func (b blockLine) row(committee *report.Committee, style blocksStyle) Row {
	return slices.Concat(Row{
		Count("slot", b.Slot), Text("phase", b.Phase), Bool("spared", b.Spared), Text("attacks", strings.Join(b.Attacks, style.between)),
		Text("fraud", string(b.Fraud)), Count("hidden_symbols", b.Hidden), Count("refused_positions", b.Refused),
	}, Verdicts(&b.Figures), Since(style.recoverySince, recovered(b.Recovery)), OracleCells(committee, &b.Figures), StakeCells(b.Stake))
}

func recovered(r *report.Recovery) Row {
	return append(If(r != nil, Count("recovered_blocks", cmp.Or(r, &report.Recovery{}).Recovered)), RecoveryCells(r)...)
}

// RecoveryCells are the columns on how many light nodes a recovery takes.
func RecoveryCells(r *report.Recovery) Row {
	recovery := cmp.Or(r, &report.Recovery{})
	needed := cmp.Or(recovery.Needed, &report.Spread{})
	return slices.Concat(
		If(r != nil, Count("most_fooled", recovery.MostFooled)),
		If(needed.Blocks > 0, Count("needed_blocks", needed.Blocks),
			Count("needed_min", needed.Min), Number("needed_mean", needed.Mean), Count("needed_max", needed.Max)),
		Row{Optional("light_nodes_bound", recovery.Bound)})
}

// Timed is the times to one moment in one phase.
type Timed struct {
	Phase  string
	Spared bool
	figures.Moment
}

// Times lists the moments that a run timed.
func Times(r *report.Report) (all []Timed) {
	for _, g := range figures.Groups(r) {
		for _, moment := range figures.Moments(g.Times) {
			all = append(all, Timed{g.Phase, g.Spared, moment})
		}
	}
	return all
}

// TimeRow is the row of one moment.
func TimeRow(t Timed) Row {
	return Row{
		Text("phase", t.Phase), Bool("spared", t.Spared), Text("moment", t.Name), Count("count", t.Count),
		Number("p50_ms", t.P50), Number("p90_ms", t.P90), Number("p99_ms", t.P99), Number("max_ms", t.Max),
	}
}

// Moved is the traffic of one role and message type.
type Moved struct {
	report.Traffic
	// Counted is false in a stored report of a release that did not count duplicates.
	Counted bool
}

// Traffic lists what a run moved.
func Traffic(r *report.Report) (all []Moved) {
	for _, t := range r.Traffic {
		all = append(all, Moved{t, r.Overhead != nil})
	}
	return all
}

// TrafficRow is the row of one role and message type.
func TrafficRow(t Moved) Row {
	return append(Row{
		Text("role", string(t.Role)), Count("nodes", t.Nodes), Text("message", t.Message),
		Count("sent_bytes", t.Sent), Count("received_bytes", t.Received),
	}, Since(routesRelease, If(t.Counted, Count("duplicates", t.Duplicates), Count("duplicate_bytes", t.DuplicateBytes)))...)
}

// Overheads lists a run's overhead, if it has one.
func Overheads(r *report.Report) []report.Overhead {
	if r.Overhead == nil {
		return nil
	}
	return []report.Overhead{*r.Overhead}
}

// OverheadRow is the row of a whole run.
func OverheadRow(o report.Overhead) (row Row) {
	for _, figure := range figures.Overheads {
		row = append(row, Since(figure.Since, Row{Optional(figure.Column, figure.Of(&o))})...)
	}
	return row
}
