package lab_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/lab"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/celestia"
)

// squareKeys bring celestia in as a user's scheme, with a method that may misbehave.
type squareKeys struct {
	Flaw string `enum:"Fit,small,CheckShares,Unframe,Commitments,Prepare,Costs,Memoized"`
}

func (k squareKeys) enter(method string) { borrowed{flaw: k.Flaw}.enter(method) }

func (k squareKeys) Fit(asked scheme.Spec, payloadBytes int) (scheme.Spec, error) {
	if k.enter("Fit"); k.Flaw == "small" {
		payloadBytes = 0
	}
	return celestia.Keys{}.Fit(asked, payloadBytes)
}

func (k squareKeys) CheckShares(payload []byte) error {
	k.enter("CheckShares")
	return celestia.Keys{}.CheckShares(payload)
}

type ownSquare struct {
	scheme.Scheme
	squareKeys
}

func newOwnSquare(spec scheme.Spec, keys squareKeys) (scheme.Scheme, error) {
	inner, err := celestia.New(spec, celestia.Keys{})
	return ownSquare{inner, keys}, err
}

func (s ownSquare) Unframe(symbol []byte) []byte {
	s.enter("Unframe")
	return scheme.Unframe(s.Scheme, symbol)
}

func (s ownSquare) Commitments(root []byte) [][]byte {
	s.enter("Commitments")
	return scheme.Commitments(s.Scheme, root)
}

func (s ownSquare) Prepare()                { s.enter("Prepare") }
func (s ownSquare) Costs() scheme.Costs     { s.enter("Costs"); return scheme.Costs{} }
func (s ownSquare) Memoized() scheme.Scheme { s.enter("Memoized"); return s }

const someShares = "payload={shares: ../internal/run/engine/testdata/square.shares}"

func playSquare(t *testing.T, sets ...string) (*report.Report, error) {
	l, err := lab.New(lab.Scheme("own", newOwnSquare))
	if err != nil {
		t.Fatal(err)
	}
	s, err := l.Load("tour", append([]string{"nodes={light: 3, full: 1}", "sampling={count: 3}", "payload={transfers: 9}", "phases=[{}, {attacks: [invalid_transfer]}]"}, sets...)...)
	if err != nil {
		return nil, err
	}
	return l.Run(t.Context(), s, lab.Options{Engine: "thin"})
}

func TestAUsersSchemeCanDoAllThatADeployedOneDoes(t *testing.T) {
	for _, sets := range [][]string{nil, {someShares, "phases=[{}, {attacks: [miscode]}]"}} {
		own, err := playSquare(t, append(sets, "tree={scheme: own}")...)
		builtin, builtinErr := playSquare(t, append(sets, "tree={scheme: celestia}")...)
		if err != nil || builtinErr != nil {
			t.Fatal(err, builtinErr)
		}
		for i, got := range own.Phases {
			if want := builtin.Phases[i]; len(got.Commitments) != 1 || got.Light.Rejected != int64(3*i) || got.Light.Reasons != want.Light.Reasons ||
				sets != nil && !reflect.DeepEqual(got.Commitments, want.Commitments) {
				t.Errorf("%s, phase %d: %+v, and built in %+v", sets, i, got.Figures, want.Figures)
			}
		}
	}
}

func TestAFormatOrACostlySchemeThatFailsIsNamed(t *testing.T) {
	for _, flaw := range []string{"Fit", "small", "CheckShares", "Unframe", "Commitments", "Prepare", "Costs", "Memoized"} {
		sets := []string{"tree={scheme: {own: {flaw: " + flaw + "}}}"}
		if flaw == "CheckShares" {
			sets = append(sets, someShares, "phases=[{}]")
		}
		if r, err := playSquare(t, sets...); r != nil || err == nil || !strings.Contains(err.Error(), `the scheme "own" failed`) {
			t.Errorf("%s: got %v", flaw, err)
		}
	}
}
