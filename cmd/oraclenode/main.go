// Command oraclenode keeps a share of each block of a side chain, and vouches for it.
package main

import (
	"os"

	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/testnet/programs"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
)

func main() { os.Exit(command.Main(programs.OracleNode(attacks.Registry()))) }
