package cli

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/pcmtnet/pcmtnet/internal/net/wait"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/run/engine"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
)

const (
	progressEvery = 200 * time.Millisecond
	progressSteps = 10_000
	// ticksPerCount spaces out the counting of verdicts, which holds up the nodes of a large network.
	ticksPerCount = 5
)

// newBar returns a bar with an estimate of the time left. It shows only on a terminal, and uses no colour.
func newBar(w io.Writer, total int, description string, more ...progressbar.Option) *progressbar.ProgressBar {
	return progressbar.NewOptions(total, append(more,
		progressbar.OptionSetWriter(w), progressbar.OptionSetVisibility(command.IsTerminal(w)),
		progressbar.OptionSetDescription(description), progressbar.OptionSetWidth(20),
		progressbar.OptionShowDescriptionAtLineEnd(), progressbar.OptionSetRenderBlankState(command.IsTerminal(w)),
		progressbar.OptionSetPredictTime(true), progressbar.OptionClearOnFinish())...)
}

// showProgress follows a run with its detection rate so far, until stop is called.
func showProgress(w io.Writer, run *engine.Run) (stop func()) {
	if !command.IsTerminal(w) {
		return func() {}
	}
	bar := newBar(w, progressSteps, "starting")
	var settled collector.Progress
	ticks := 0
	stopDrawing := wait.Every(progressEvery, func() {
		if ticks%ticksPerCount == 0 {
			settled = run.Collector.Progress()
		}
		ticks++
		progress := run.Progress()
		bar.Describe(describeProgress(progress, settled, run.Plan.Blocks()))
		// A full bar is drawn no more, and a run that loops goes on.
		_ = bar.Set(min(int(progress.Done*progressSteps), progressSteps-1))
	})
	return func() {
		stopDrawing()
		_ = bar.Clear()
	}
}

func describeProgress(progress engine.Progress, settled collector.Progress, blocks int) string {
	judged := fmt.Sprintf("%d/%d blocks", min(settled.Settled, blocks), blocks)
	switch {
	case progress.Stage != "":
		return progress.Stage
	case settled.Verdicts == 0:
		return judged
	}
	share := func(verdicts int64) string { return table.Percent(float64(verdicts) / float64(settled.Verdicts)) }
	var rates []string
	if detected := settled.Rejected - settled.FalseAlarms; detected > 0 || settled.FalseAlarms == 0 {
		rates = append(rates, share(detected)+" detected")
	}
	if settled.FalseAlarms > 0 {
		rates = append(rates, share(settled.FalseAlarms)+" false alarms")
	}
	return fmt.Sprintf("%s, %.12s: %s", judged, settled.Phase, strings.Join(rates, ", "))
}
