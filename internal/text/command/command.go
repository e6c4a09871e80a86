// Package command holds what all binaries share: exit statuses, signals, version and logs.
package command

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
)

// The exit statuses.
const (
	statusOK       = 0
	statusFailed   = 1
	statusBadInput = 2
)

type badInput struct{ error }

func (b badInput) Unwrap() error { return b.error }

// BadInput marks an error as the user's to mend. It leaves nil alone.
func BadInput(err error) error {
	if err == nil {
		return nil
	}
	return badInput{err}
}

// IsBadInput reports whether an error carries the mark of BadInput.
func IsBadInput(err error) bool { return errors.As(err, &badInput{}) }

// Main runs a binary's command and returns its exit status. The first interrupt
// ends the command's context; a second ends the process.
func Main(root *cobra.Command) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop)
	// A closed pipe is then a write error with a message, not a silent death.
	signal.Ignore(syscall.SIGPIPE)
	return Execute(ctx, root, os.Args[1:], os.Stdout, os.Stderr)
}

// Execute runs a command line and returns its exit status.
func Execute(ctx context.Context, root *cobra.Command, args []string, stdout, stderr io.Writer) int {
	out := &watchedWriter{Writer: stdout}
	root.SetArgs(append([]string{}, args...))
	root.SetOut(out)
	root.SetErr(stderr)
	root.Version = Version()
	root.SilenceErrors, root.SilenceUsage = true, true
	root.SetFlagErrorFunc(explainFlag)
	started := false
	noteStart(root, &started)

	cmd, err := root.ExecuteContextC(ctx)
	if out.err != nil && (err == nil || !started) {
		err, started = fmt.Errorf("writing the output: %w", out.err), true
	}
	switch {
	case err == nil:
		return statusOK
	case !started:
		fmt.Fprintf(stderr, "%s: %v\nSee '%s --help'.\n", root.Name(), err, cmd.CommandPath())
		return statusBadInput
	case IsBadInput(err):
		fmt.Fprintln(stderr, err)
		return statusBadInput
	default:
		fmt.Fprintf(stderr, "%s: %v\n", root.Name(), err)
		return statusFailed
	}
}

// noteStart tells a command's own errors from those of parsing its flags and arguments.
func noteStart(cmd *cobra.Command, started *bool) {
	if run := cmd.RunE; run != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			*started = true
			return run(cmd, args)
		}
	}
	for _, sub := range cmd.Commands() {
		noteStart(sub, started)
	}
}

// watchedWriter remembers a failed write, so that no cut-off output exits with 0.
type watchedWriter struct {
	io.Writer
	err error
}

func (w *watchedWriter) Write(p []byte) (int, error) {
	if w.err != nil {
		return 0, w.err
	}
	n, err := w.Writer.Write(p)
	w.err = err
	return n, err
}
