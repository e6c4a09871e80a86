// Package long holds the test flag -long, which picks the cases that a plain go test has no time for.
package long

import "flag"

var run = flag.Bool("long", false, "run the slow cases of tests in place of the quick ones")

// Run reports whether this is the long run.
func Run() bool { return *run }
