// Command fullnode decodes every block of a network, proves fraud, and serves light nodes.
package main

import (
	"os"

	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/testnet/programs"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
)

func main() { os.Exit(command.Main(programs.FullNode(attacks.Registry()))) }
