package lab_test

import (
	"context"
	"fmt"
	"log"

	"github.com/pcmtnet/pcmtnet/lab"
)

func Example() {
	l, err := lab.New()
	if err != nil {
		log.Fatal(err)
	}
	s, err := l.Load("withhold", "sampling.count=60")
	if err != nil {
		log.Fatal(err)
	}
	r, err := l.Run(context.Background(), s, lab.Options{Engine: "model"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: predicted %.3f\n", r.Phases[1].Name, *r.Phases[1].Detection.Predicted)
	// Output: attack: predicted 0.897
}
