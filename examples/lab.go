// Package examples adds a code, an attack and a strategy to pcmtnet. docs/extending.md walks through it.
package examples

import (
	"log"

	"github.com/pcmtnet/pcmtnet/lab"
)

// Lab returns pcmtnet with all three.
func Lab() *lab.Lab {
	l, err := lab.New(lab.Scheme("ldgm", NewLDGM), lab.Attack[Burst]("burst"), lab.Strategy[Comb]("comb"))
	if err != nil {
		log.Fatal(err)
	}
	return l
}
