package cli

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/pcmtnet/pcmtnet/internal/run/engine"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/report"
)

// outFlags are those of a command that can keep its results.
type outFlags struct {
	dir   string
	force bool
	cmd   *cobra.Command
}

func (f *outFlags) register(cmd *cobra.Command) {
	f.cmd = cmd
	cmd.Flags().StringVar(&f.dir, "out", "", "write tables, plots, events and a page into `DIR`")
	cmd.Flags().BoolVar(&f.force, "force", false, "replace earlier results in --out")
	_ = cmd.MarkFlagDirname("out")
}

func (f *outFlags) check() error {
	switch {
	case f.dir != "":
	case f.cmd.Flags().Changed("out"):
		return command.BadInput(errors.New("--out: needs the name of a directory"))
	case f.force && !f.cmd.Flags().Changed("trace"):
		return command.BadInput(errors.New("--force goes with --out DIR"))
	}
	return nil
}

// open claims the directory, and adds to the options' callbacks. Defer abort: it
// leaves nothing behind if finish is never called, and does nothing after it.
func (f *outFlags) open(options *engine.Options) (finish func(*engine.Run, *report.Report) error, abort func(), err error) {
	if f.dir == "" {
		return func(*engine.Run, *report.Report) error { return nil }, func() {}, f.check()
	}
	recorder, err := bundle.Record(f.dir, f.force, options)
	if err != nil {
		return nil, nil, command.BadInput(err)
	}
	return func(run *engine.Run, result *report.Report) error { return recorder.Finish(run.Plan, result) }, recorder.Abort, nil
}
