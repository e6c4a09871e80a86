// Package cli is the pcmtnet command, one file per subcommand.
package cli

import "github.com/spf13/cobra"

// New returns the pcmtnet command.
func New() *cobra.Command {
	root := &cobra.Command{
		Use:   "pcmtnet",
		Short: "Test data availability sampling with Polar Coded Merkle Trees",
		Example: `  pcmtnet run tour
  pcmtnet scenarios withhold > attack.yaml && pcmtnet run attack.yaml
  pcmtnet design --block-size 10MB`,
	}
	root.AddCommand(
		newRunCommand(),
		newCheckCommand(),
		newSweepCommand(),
		newScenariosCommand(),
		newDesignCommand(),
		newCompareCommand(),
		newInitCommand(),
		newObserveCommand(),
		newHealthCommand(),
	)
	return root
}
