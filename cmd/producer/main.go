// Command producer makes the blocks of a network, honest or not, as a scenario says.
package main

import (
	"os"

	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/testnet/programs"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
)

func main() { os.Exit(command.Main(programs.Producer(attacks.Registry()))) }
