package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pcmtnet/pcmtnet/internal/builtin"
	"github.com/pcmtnet/pcmtnet/internal/command"
	"github.com/pcmtnet/pcmtnet/internal/daemon/netdir"
	"github.com/pcmtnet/pcmtnet/internal/report"
	"github.com/pcmtnet/pcmtnet/internal/scenario"
)

type initFlags struct {
	scenarioFlags
	dir     netdir.Dir
	mounted string
}

func newInitCommand() *cobra.Command {
	var flags initFlags
	cmd := &cobra.Command{
		Use:   "init SCENARIO",
		Short: "Make the genesis, key and token of a network of separate processes",
		Long: `Make the directory that producer, fullnode, lightnode and 'pcmtnet observe' read:
the genesis, the producer's key, the observer's token and the resolved scenario.

No file is ever replaced. With the same scenario again, nothing changes.`,
		Example:           "  pcmtnet init testnet\n  pcmtnet init attack.yaml --dir /srv/net --set sampling.count=60",
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeScenario,
		RunE:              func(cmd *cobra.Command, args []string) error { return flags.run(cmd, args[0]) },
	}
	cmd.Flags().StringVar((*string)(&flags.dir), "dir", netdir.Default, "`DIR` to write")
	cmd.Flags().StringVar(&flags.seed, "seed", "", "seed `N`, in place of the scenario's")
	cmd.Flags().StringArrayVar(&flags.sets, "set", nil, "replace a `KEY=VALUE` of the scenario; may be repeated")
	cmd.Flags().StringVar(&flags.mounted, "mounted-at", "", "in a container: `DIR` at which the directory of SCENARIO's file is mounted")
	return cmd
}

func (f *initFlags) run(cmd *cobra.Command, pathOrName string) error {
	s, err := f.find(pathOrName)
	if err != nil {
		return command.BadInput(err)
	}
	if s.Seed == nil {
		s.Seed = f.dir.Seed()
	}
	p, err := netdir.NewPlan(s)
	if err != nil {
		return command.BadInput(err)
	}
	created, err := f.dir.Create(p, time.Now())
	if errors.Is(err, netdir.ErrOther) {
		advice := "name another --dir, or remove this one"
		if f.mounted != "" {
			advice = "set SCENARIO as it was, or discard that network with 'docker-compose down -v'"
		}
		return command.BadInput(fmt.Errorf("cannot play %s: %w; %s", pathOrName, err, advice))
	} else if err != nil {
		return err
	}
	printNotes(cmd.ErrOrStderr(), p.Notes)
	verb := "already holds"
	if created {
		verb = "now holds"
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s %s a network for %s: seed %d, %s, %d samples, a block every %v\n",
		f.dir, verb, s.Name, p.Seed, report.Shape(p.Scheme.Spec()), p.Sampling.Count, p.Timing.BlockTime)
	return err
}

// find loads a scenario whose path may be that of the container's host.
func (f *initFlags) find(pathOrName string) (*scenario.Scenario, error) {
	if f.mounted == "" {
		return f.load(pathOrName)
	}
	inside := filepath.Join(f.mounted, path.Base(strings.ReplaceAll(pathOrName, `\`, "/")))
	info, err := os.Stat(inside)
	switch isName := !strings.ContainsAny(pathOrName, `./\~`); {
	case err == nil && !info.IsDir():
	case isName || slices.Contains(builtin.Names(), pathOrName):
		return f.load(pathOrName)
	case !errors.Is(err, fs.ErrPermission):
		return nil, fmt.Errorf("%s: no such file; a relative path starts at the directory of docker-compose.yml", pathOrName)
	}
	s, err := f.load(inside)
	if err != nil {
		return nil, fmt.Errorf("%w\nnote: %s is the directory of %s, and all that the container sees of the host; "+
			"the scenario and its payload must lie in it, readable by all users", err, f.mounted, pathOrName)
	}
	return s, nil
}
