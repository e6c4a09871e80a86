package bundle

import (
	"fmt"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
)

const (
	phasesFile = "phases.csv"
	blocksFile = "blocks.csv"
)

func pageTable(t chart.Table, caption string) chart.Table {
	t.Caption = caption
	return t
}

// VerdictsCaption explains a table of light nodes' verdicts.
const VerdictsCaption = "One verdict per honest node and block. " +
	"Fooled: accepted a block that is fraudulent, or that was attacked and no honest full node could decode; on a chain, its descendants too. " +
	"A false alarm rejects a valid block that was available, and is not counted as detected."

func (r *playedRun) verdictsPart() (Part, error) {
	block := func(b blockLine) Row { return b.row(r.Oracle, storedBlocks) }
	part := Part{Section: chart.Section{Title: "Verdicts"}, Tables: []Table{
		Phases(r.Report),
		{File: blocksFile, Blank: block(blockLine{}), Fill: func(add func(Row)) error {
			return r.eachBlock(func(b blockLine) { add(block(b)) })
		}},
	}}
	part.Blocks = []chart.Block{chart.List(slices.Concat(table.Verdict(r.Report), table.Remarks(r.Report), r.Notes, []string{table.Deadlines(r.Timing)}))}
	if r.blocks == 0 {
		return part, nil
	}
	caption := VerdictsCaption
	if r.Oracle != nil {
		caption = OracleCaption
	}
	drawn, err := r.verdictFigures()
	part.Blocks = append(part.Blocks, pageTable(table.Results(r.Report), caption), drawn)
	if crowded := table.Sybils(r.Report); len(crowded.Rows) > 0 {
		part.Blocks = append(part.Blocks, chart.Heading("Groups among Sybils"), pageTable(crowded, table.SybilsCaption))
	}
	return part, err
}

func (r *playedRun) timesPart() Part {
	times := Times(r.Report)
	part := Part{Section: chart.Section{Title: "Times"}, Tables: []Table{NewTable(TimesFile, times, TimeRow)}}
	if len(times) == 0 {
		return part
	}
	clock := "in virtual time: links and timeouts take time, and computing takes none"
	if r.plan.Setting.RealClock {
		clock = "on the real clock of one machine that ran all nodes"
	} else if r.Compute != nil {
		clock = "in virtual time: links and timeouts take time, and computing takes what is charged for it"
	}
	caption := fmt.Sprintf("From %s, %s.", table.Origin(r.Run), clock)
	part.Blocks = []chart.Block{append(chart.Figures{r.timesFigure()}, r.cdfFigures()...), pageTable(table.Times(r.Report), caption)}
	return part
}

// DuplicatesCaption defines a duplicate.
const DuplicatesCaption = "A duplicate is a gossiped message, or a group, that reached a node which had it already. Its bytes are part of those received."

func (r *playedRun) trafficPart() Part {
	part := Part{Section: chart.Section{Title: "Traffic"}, Tables: []Table{
		NewTable(TrafficFile, Traffic(r.Report), TrafficRow), NewTable(OverheadFile, Overheads(r.Report), OverheadRow),
	}}
	if r.Overhead != nil {
		part.Blocks = append(part.Blocks, chart.Text("Over the whole run, "+table.Overhead(r.Overhead)+"."))
	}
	if len(r.Traffic) > 0 {
		part.Blocks = append(part.Blocks, pageTable(table.Traffic(r.Report), "Over the whole run, without libp2p's own overhead. "+DuplicatesCaption))
	}
	return part
}

// RepeatTitle is that of the section with the scenario. It promises less if verdicts hung on a race.
func RepeatTitle(racy bool) string {
	if racy {
		return "Run it again"
	}
	return "Repeat it"
}

func (r *playedRun) repeatPart(scenario string) Part {
	promise := "The same version gives the same verdicts wherever timing plays no part."
	if collector.MayNotRepeat(r.Run) {
		promise = "This run may not repeat: some verdicts hung on a race, so the same seed can give other counts."
	}
	return Part{Section: chart.Section{Title: RepeatTitle(collector.MayNotRepeat(r.Run)), Blocks: []chart.Block{
		chart.Text("Save this as " + ScenarioFile + ". " + promise),
		chart.Pre(scenario),
	}}}
}
