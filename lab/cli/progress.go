package cli

import (
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/pcmtnet/pcmtnet/internal/run/engine"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
)

const progressEvery = 200 * time.Millisecond

// newBar returns a bar with an estimate of the time left. It shows only on a terminal, and uses no colour.
func newBar(w io.Writer, total int, description string) *progressbar.ProgressBar {
	return progressbar.NewOptions(total,
		progressbar.OptionSetWriter(w), progressbar.OptionSetVisibility(command.IsTerminal(w)),
		progressbar.OptionSetDescription(description), progressbar.OptionSetWidth(20), progressbar.OptionShowCount(),
		progressbar.OptionShowDescriptionAtLineEnd(), progressbar.OptionSetRenderBlankState(command.IsTerminal(w)),
		progressbar.OptionSetPredictTime(true), progressbar.OptionClearOnFinish())
}

// showProgress follows a run with its detection rate so far, until stop is called.
func showProgress(w io.Writer, run *engine.Run) (stop func()) {
	if !command.IsTerminal(w) {
		return func() {}
	}
	bar := newBar(w, run.Plan.Blocks(), "starting the network")
	done := make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() {
		ticker := time.NewTicker(progressEvery)
		defer ticker.Stop()
		for {
			select {
			case <-done:
				_ = bar.Clear()
				return
			case <-ticker.C:
			}
			if p := run.Collector.Progress(); p.Verdicts > 0 {
				bar.Describe(fmt.Sprintf("%.20s: %s detected", p.Phase, table.Percent(float64(p.Rejected)/float64(p.Verdicts))))
				_ = bar.Set(min(p.Settled, run.Plan.Blocks()))
			} else if run.Director() != nil {
				bar.Describe("awaiting the first verdicts")
			}
		}
	})
	return func() {
		close(done)
		drawing.Wait()
	}
}
