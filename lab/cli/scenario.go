package cli

import (
	"cmp"
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/engine"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
)

// scenarioFlags are those of every command that takes a scenario.
type scenarioFlags struct {
	registry *registry.Registry
	engine   string
	seed     string
	sets     []string
}

func (f *scenarioFlags) register(cmd *cobra.Command) {
	command.WordVar(cmd, &f.engine, "engine", engine.Names()[0], "`ENGINE` to run on: "+strings.Join(engine.Names(), ", "))
	_ = cmd.RegisterFlagCompletionFunc("engine", cobra.FixedCompletions(engine.Names(), cobra.ShellCompDirectiveNoFileComp))
	f.registerScenario(cmd)
}

// registerScenario is register for a command that chooses its own engines.
func (f *scenarioFlags) registerScenario(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.seed, "seed", "", "seed `N`, in place of the scenario's")
	registerSets(cmd, &f.sets)
	cmd.ValidArgsFunction = completeScenario
}

func registerSets(cmd *cobra.Command, sets *[]string) {
	cmd.Flags().StringArrayVar(sets, "set", nil, "replace a `KEY=VALUE` of the scenario; may be repeated")
}

func (f *scenarioFlags) load(pathOrName string, varied ...string) (*scenario.Scenario, error) {
	s, err := scenario.Load(f.registry, pathOrName, f.sets, varied...)
	if err != nil {
		return nil, command.BadInput(cmp.Or(notASweep(pathOrName), err))
	}
	seed, err := f.parseSeed()
	s.Seed = cmp.Or(seed, s.Seed)
	return s, command.BadInput(err)
}

// parseSeed returns nil if no seed was given.
func (f *scenarioFlags) parseSeed() (*uint64, error) {
	if f.seed == "" {
		return nil, nil
	}
	seed, err := strconv.ParseUint(f.seed, 10, 64)
	if err != nil {
		return nil, fmt.Errorf("--seed: %q is not a whole number from 0 to 2^64 - 1", f.seed)
	}
	return &seed, nil
}

func (f *scenarioFlags) prepare(pathOrName string, options engine.Options) (*engine.Run, error) {
	s, err := f.load(pathOrName)
	if err != nil {
		return nil, err
	}
	options.Engine = f.engine
	run, err := engine.Prepare(s, options)
	return run, command.BadInput(err)
}

func completeScenario(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	return scenario.BuiltinNames(), cobra.ShellCompDirectiveDefault
}

func printNotes(w io.Writer, notes []string) {
	for _, note := range notes {
		fmt.Fprintln(w, table.Note(note))
	}
}

func newCheckCommand(r *registry.Registry) *cobra.Command {
	var flags scenarioFlags
	flags.registry = r
	var resolved bool
	cmd := &cobra.Command{
		Use:     "check SCENARIO",
		Short:   "Check a scenario without running it",
		Example: "  pcmtnet check attack.yaml\n  pcmtnet check tour --engine model --resolved",
		Args:    oneScenario,
		RunE: func(cmd *cobra.Command, args []string) error {
			run, err := flags.prepare(args[0], engine.Options{})
			if err != nil {
				return err
			}
			p := run.Plan
			printNotes(cmd.ErrOrStderr(), p.Notes)
			if resolved {
				text, err := p.Resolved().Marshal()
				if err == nil {
					_, err = cmd.OutOrStdout().Write(text)
				}
				return err
			}
			setting := run.Collector.Report().Run
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s is valid: %d blocks, %d light and %d full nodes, %s, %s\n%s\n", p.Scenario.Name,
				p.Blocks(), p.LightNodes(), p.Scenario.Nodes.Full, table.Shape(p.Scheme.Spec()), table.Setting(setting), table.Deadlines(setting.Timing))
			return err
		},
	}
	flags.register(cmd)
	cmd.Flags().BoolVar(&resolved, "resolved", false, "print the scenario with every default and choice written out")
	return cmd
}

func newScenariosCommand(r *registry.Registry) *cobra.Command {
	return &cobra.Command{
		Use:       "scenarios [NAME]",
		Short:     "List the built-in scenarios, or print one",
		Example:   "  pcmtnet scenarios\n  pcmtnet scenarios withhold > attack.yaml",
		Args:      needs(0, 1, "the name of one scenario"),
		ValidArgs: scenario.BuiltinNames(),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return listScenarios(r, cmd.OutOrStdout())
			}
			text, err := scenario.BuiltinText(args[0])
			if err != nil {
				return command.BadInput(cmp.Or(notASweep(args[0]), err))
			}
			_, err = cmd.OutOrStdout().Write(text)
			return err
		},
	}
}

func listScenarios(r *registry.Registry, w io.Writer) error {
	list := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, name := range scenario.BuiltinNames() {
		s, err := scenario.Builtin(r, name, nil)
		if err != nil {
			return err
		}
		fmt.Fprintf(list, "%s\t%s\n", name, s.Description)
	}
	return list.Flush()
}

func newSchemaCommand(r *registry.Registry) *cobra.Command {
	return &cobra.Command{
		Use:     "schema",
		Short:   "Print the JSON Schema of scenarios, for an editor",
		Example: "  pcmtnet schema > schema.json",
		Args:    noArguments,
		RunE: func(cmd *cobra.Command, _ []string) error {
			text, err := scenario.Schema(r)
			if err == nil {
				_, err = cmd.OutOrStdout().Write(text)
			}
			return err
		},
	}
}
