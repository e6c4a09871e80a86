package cli

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/testnet/programs"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
	"github.com/pcmtnet/pcmtnet/lab"
)

// Main runs pcmtnet on the process's arguments, and returns its exit status.
func Main(l *lab.Lab) int { return start(l, newRoot) }

// Producer is Main for the program producer.
func Producer(l *lab.Lab) int { return start(l, programs.Producer) }

// FullNode is Main for the program fullnode.
func FullNode(l *lab.Lab) int { return start(l, programs.FullNode) }

// LightNode is Main for the program lightnode.
func LightNode(l *lab.Lab) int { return start(l, programs.LightNode) }

// OracleNode is Main for the program oraclenode.
func OracleNode(l *lab.Lab) int { return start(l, programs.OracleNode) }

// Ledger is Main for the program ledger.
func Ledger(l *lab.Lab) int { return start(l, programs.Ledger) }

func start(l *lab.Lab, newCommand func(*registry.Registry) *cobra.Command) int {
	if l == nil {
		fmt.Fprintln(os.Stderr, "there is no lab; look at the error of lab.New")
		return 1
	}
	return command.Main(newCommand((*registry.Registry)(l).Fork()))
}

func newRoot(r *registry.Registry) *cobra.Command {
	root := &cobra.Command{
		Use:   "pcmtnet",
		Short: "Test data availability sampling with Polar Coded Merkle Trees",
		Example: `  pcmtnet run tour
  pcmtnet scenarios withhold > attack.yaml && pcmtnet run attack.yaml
  pcmtnet sweep detection --out results && pcmtnet plot results --figure miss
  pcmtnet design 10MB`,
		Args: unknownCommand,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	root.AddCommand(
		newRunCommand(r),
		newCheckCommand(r),
		newSweepCommand(r),
		newWorstCommand(r),
		newPlotCommand(),
		newScenariosCommand(r),
		newKeysCommand(r),
		newSchemaCommand(r),
		newDesignCommand(r),
		newCompareCommand(r),
		newInitCommand(r),
		newObserveCommand(r),
		newHealthCommand(),
		newVersionCommand(),
	)
	return root
}

func newVersionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version",
		Args:  noArguments,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := fmt.Fprintln(cmd.OutOrStdout(), cmd.Root().Name(), "version", command.Version())
			return err
		},
	}
}
