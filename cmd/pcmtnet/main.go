// Command pcmtnet runs scenarios, sweeps and comparisons, and designs trees.
package main

import (
	"os"

	"github.com/pcmtnet/pcmtnet/internal/cli"
	"github.com/pcmtnet/pcmtnet/internal/command"
)

func main() { os.Exit(command.Main(cli.New())) }
