// Command ledger stands in for the chain that a side chain trusts.
package main

import (
	"os"

	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/testnet/programs"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
)

func main() { os.Exit(command.Main(programs.Ledger(attacks.Registry()))) }
