package results

import (
	"slices"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/measure"
)

// PhaseRow is the row of a phase, or of the blocks that its share spared.
func PhaseRow(g measure.Group) Row {
	phase := Row{Text("phase", g.Phase), Bool("spared", g.Spared), Count("blocks", g.Blocks)}
	return slices.Concat(phase, figures(g.Figures), If(!g.Spared, Count("peers_dropped", g.PeersDropped)))
}

func blockRow(b blockLine) Row {
	return slices.Concat(Row{
		Count("slot", b.Slot), Text("phase", b.Phase), Bool("spared", b.Spared), Text("attacks", strings.Join(b.Attacks, " ")),
		Text("fraud", string(b.Fraud)), Count("hidden_symbols", b.Hidden), Count("refused_positions", b.Refused),
	}, figures(b.Figures))
}

func figures(f measure.Figures) Row {
	var recovery measure.Recovery
	if f.Recovery != nil {
		recovery = *f.Recovery
	}
	return slices.Concat(Verdicts(f.Light, f.Full, f.Detection),
		If(f.Recovery != nil, Count("recovered_blocks", recovery.Recovered)), RecoveryCells(f.Recovery))
}

// RecoveryCells are the columns on how many light nodes a recovery takes.
func RecoveryCells(r *measure.Recovery) Row {
	var recovery measure.Recovery
	var needed measure.Spread
	if r != nil {
		recovery = *r
	}
	if recovery.Needed != nil {
		needed = *recovery.Needed
	}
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
	measure.Moment
}

// Times lists the moments that a run timed.
func Times(r *measure.Report) (all []Timed) {
	for _, g := range r.Groups() {
		for _, moment := range g.Times.Moments() {
			all = append(all, Timed{g.Phase, g.Spared, moment})
		}
	}
	return all
}

// Commit is the moment at which a side chain's ledger records a block.
const Commit = "commit"

// TimeRow is the row of one moment.
func TimeRow(t Timed) Row {
	return Row{
		Text("phase", t.Phase), Bool("spared", t.Spared), Text("moment", t.Name), Count("count", t.Count),
		Number("p50_ms", t.P50), Number("p90_ms", t.P90), Number("p99_ms", t.P99), Number("max_ms", t.Max),
	}
}

// TrafficRow is the row of one role and message type.
func TrafficRow(t measure.Traffic) Row {
	return Row{
		Text("role", string(t.Role)), Count("nodes", t.Nodes), Text("message", t.Message),
		Count("sent_bytes", t.Sent), Count("received_bytes", t.Received),
	}
}
