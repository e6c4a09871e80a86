package attack_test

import (
	"context"
	"fmt"
	"log"

	"github.com/pcmtnet/pcmtnet/attack"
	"github.com/pcmtnet/pcmtnet/lab"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Tail hides the end of the base layer.
type Tail struct {
	Symbols int `default:"500" min:"1" doc:"How many symbols to hide."`
}

func (t Tail) Apply(e *attack.Effects) error {
	n := scheme.Base(e.Layout()).N
	if t.Symbols > n {
		return attack.KeyErrorf("symbols", "the layer has only %d", n)
	}
	for position := n - t.Symbols; position < n; position++ {
		e.Hide(position)
	}
	return nil
}

func Example() {
	l, err := lab.New(lab.Attack[Tail]("tail"))
	if err != nil {
		log.Fatal(err)
	}
	s, err := l.Load("withhold", "sampling.count=1", "phases=[{attacks: [tail: {symbols: 445}]}]")
	if err != nil {
		log.Fatal(err)
	}
	r, err := l.Run(context.Background(), s, lab.Options{Engine: "model"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("one sample notices with odds of %.2f\n", *r.Phases[0].Detection.Predicted)
	// Output: one sample notices with odds of 0.50
}
