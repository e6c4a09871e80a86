// Command lightnode judges the blocks of a network by random samples and fraud proofs.
package main

import (
	"os"

	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/testnet/programs"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
)

func main() { os.Exit(command.Main(programs.LightNode(attacks.Registry()))) }
