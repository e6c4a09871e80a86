package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/pcmtnet/pcmtnet/internal/run/discrete"
	"github.com/pcmtnet/pcmtnet/internal/run/engine"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/internal/view/outdir"
)

// traceFlags are those of a run that writes down its messages.
type traceFlags struct {
	path  string
	trace *bundle.Trace
	// stop ends the run once the trace cannot be written.
	stop context.CancelFunc
}

func (f *traceFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.path, "trace", "", "write a row for each message into `FILE`, as CSV, compressed if it ends in .gz; for --engine discrete")
}

// check refuses a file that is not to be written, and adds to the options' callbacks.
func (f *traceFlags) check(cmd *cobra.Command, out outFlags, scenario string, options *engine.Options) error {
	if !cmd.Flags().Changed("trace") {
		return nil
	}
	if err := f.checkPath(out, scenario); err != nil {
		return command.BadInput(fmt.Errorf("--trace: %w", err))
	}
	options.OnMessage = func(m discrete.Message) {
		if f.trace.Add(m) != nil {
			f.stop()
		}
	}
	return nil
}

func (f *traceFlags) checkPath(out outFlags, scenario string) error {
	existing, err := os.Stat(f.path)
	source, _ := os.Stat(scenario)
	switch {
	case f.path == "" || f.path == "-":
		return errors.New("needs the name of a file")
	case out.dir != "" && (samePath(f.path, out.dir) || samePath(filepath.Dir(f.path), out.dir) && slices.Contains(bundle.RunFiles(), filepath.Base(f.path))):
		return fmt.Errorf("%s is part of the results in %s; choose another name", f.path, out.dir)
	case err == nil && os.SameFile(existing, source):
		return fmt.Errorf("%s is the scenario; choose another name", f.path)
	case err == nil && existing.Mode()&(os.ModeNamedPipe|os.ModeCharDevice) != 0:
		return nil
	}
	return outdir.CheckReplacing(f.path, out.force)
}

func samePath(a, b string) bool {
	a, _ = filepath.Abs(a)
	b, _ = filepath.Abs(b)
	return a == b
}

// open creates the file, if one was asked for. The run must take the context, and be followed by finish.
func (f *traceFlags) open(ctx context.Context) (_ context.Context, finish func() error, err error) {
	if f.path == "" {
		return ctx, func() error { return nil }, nil
	}
	if f.trace, err = bundle.CreateTrace(f.path); err != nil {
		return nil, nil, command.BadInput(fmt.Errorf("--trace: %w", err))
	}
	ctx, f.stop = context.WithCancel(ctx)
	return ctx, func() error {
		f.stop()
		return f.trace.Close()
	}, nil
}
