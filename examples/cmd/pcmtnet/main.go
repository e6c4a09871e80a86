// Command pcmtnet is pcmtnet with the example's extensions.
package main

import (
	"os"

	"example.org/examples"
	"github.com/pcmtnet/pcmtnet/lab/cli"
)

func main() { os.Exit(cli.Main(examples.Lab())) }
