// Package examples adds a code, an attack, a strategy and a route to pcmtnet. docs/extending.md walks through it.
package examples

import (
	"log"

	"github.com/pcmtnet/pcmtnet/lab"
)

// Lab returns pcmtnet with all four.
func Lab() *lab.Lab {
	l, err := lab.New(lab.Scheme("ldgm", NewLDGM), lab.Attack[Burst]("burst"), lab.Strategy[Comb]("comb"), lab.Route[Broadcast]("broadcast"))
	if err != nil {
		log.Fatal(err)
	}
	return l
}
