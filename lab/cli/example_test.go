package cli_test

import (
	"fmt"
	"log"
	"os"

	"github.com/pcmtnet/pcmtnet/lab"
	"github.com/pcmtnet/pcmtnet/lab/cli"
)

// A program of your own is this, with its extensions in lab.New and os.Exit around Main.
func Example() {
	l, err := lab.New()
	if err != nil {
		log.Fatal(err)
	}
	defer func(args []string) { os.Args = args }(os.Args)
	os.Args = []string{"pcmtnet", "check", "withhold"}
	fmt.Println("status", cli.Main(l))
	// Output:
	// withhold is valid: 26 blocks, 100 light and 3 full nodes, prpcmt k=512 rate=0.5 q=4 layers=6 symbol_size=64, 30 samples
	// block time 1s, sample timeout 4s, fraud window 6s
	// status 0
}
