// Command pcmtnet runs scenarios, sweeps and comparisons, and designs trees.
package main

import (
	"log"
	"os"

	"github.com/pcmtnet/pcmtnet/lab"
	"github.com/pcmtnet/pcmtnet/lab/cli"
)

func main() {
	builtin, err := lab.New()
	if err != nil {
		log.Fatal(err)
	}
	os.Exit(cli.Main(builtin))
}
