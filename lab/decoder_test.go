package lab_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/lab"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// solving is borrowed with a second decoder.
type solving struct {
	scheme.Scheme
	flaw string
}

type solvingKeys struct {
	Flaw string `enum:"panic,nil,error"`
}

func newSolving(spec scheme.Spec, keys solvingKeys) (scheme.Scheme, error) {
	inner, err := newBorrowed(spec, borrowedKeys{})
	if err != nil {
		return nil, err
	}
	return solving{inner.(borrowed).Scheme, keys.Flaw}, nil
}

func (s solving) WithElimination() (scheme.Scheme, error) {
	switch s.flaw {
	case "panic":
		panic("oops")
	case "nil":
		return nil, nil
	case "error":
		return nil, errors.New("too large")
	}
	return scheme.WithDecoder(s.Scheme, scheme.Elimination)
}

func TestAUsersSchemeMayDecodeByElimination(t *testing.T) {
	l, err := lab.New(lab.Scheme("solving", newSolving), lab.Scheme("borrowed", newBorrowed))
	if err != nil {
		t.Fatal(err)
	}
	for choice, want := range map[string]string{
		"solving":                  "<nil>",
		"{solving: {flaw: panic}}": `the scheme "solving" failed: WithElimination: panic`,
		"{solving: {flaw: nil}}":   `the scheme "solving" failed: WithElimination: it gave no scheme`,
		"{solving: {flaw: error}}": "decoder: too large",
		"borrowed":                 "decoder: borrowed cannot decode by elimination",
	} {
		s, err := l.Load("elimination", "tree.scheme="+choice, "nodes.light=3", "phases.miscoded=null", "phases.stopping-set=null")
		if err != nil {
			t.Fatal(err)
		}
		r, err := l.Run(t.Context(), s, lab.Options{})
		if !strings.Contains(fmt.Sprint(err), want) || err == nil && !r.Passed {
			t.Errorf("%s: got %v with the report %+v, want %s", choice, err, r, want)
		}
	}
}
