// Package cli is the pcmtnet command and the node programs, for a lab with your
// own extensions. Each function is the whole of a main, but for os.Exit.
package cli
