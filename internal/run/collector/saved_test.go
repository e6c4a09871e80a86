package collector

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

// A field that is added to the collector's state and not to saved.go would be lost by a restart of the observer.
func TestSaveCoversEveryField(t *testing.T) {
	for _, pair := range []struct {
		state, mirror reflect.Type
		derived       []string
	}{
		{reflect.TypeFor[Collector](), reflect.TypeFor[saved](), []string{"cfg", "bound", "mu", "byName"}},
		{reflect.TypeFor[openBlock](), reflect.TypeFor[savedBlock](), []string{"cached", "groups", "spreading", "followers", "origin", "described", "describes"}},
	} {
		for field := range pair.state.Fields() {
			_, mirrored := pair.mirror.FieldByNameFunc(func(name string) bool { return strings.EqualFold(name, field.Name) })
			if !mirrored && !slices.Contains(pair.derived, field.Name) {
				t.Errorf("%s.%s has no place in %s", pair.state.Name(), field.Name, pair.mirror.Name())
			}
		}
	}
	for _, direct := range []reflect.Type{
		reflect.TypeFor[sum](), reflect.TypeFor[forecastSum](), reflect.TypeFor[recoverySum](), reflect.TypeFor[oracleSum](), reflect.TypeFor[histogram](), reflect.TypeFor[witness](),
		reflect.TypeFor[placeSum](), reflect.TypeFor[Place](), reflect.TypeFor[member](), reflect.TypeFor[phase](), reflect.TypeFor[origin](),
	} {
		for _, field := range reflect.VisibleFields(direct) {
			// A testnet has no Sybils, for which alone a witness notes what is unmet.
			derived := slices.Contains([]string{"member.groups", "phase.expect", "phase.mixed", "witness.unmet"}, direct.Name()+"."+field.Name)
			if !field.Anonymous && !derived && (!field.IsExported() || field.Tag.Get("json") == "") {
				t.Errorf("%s.%s is not saved under a name", direct.Name(), field.Name)
			}
		}
	}
}

// storied has four kinds of block in turn, of which the last are still open.
func storied(t *testing.T) *Collector {
	c := fourSymbols(t, true, "")
	c.Enrol(Member{Name: "P", Role: report.Producer})
	c.Enrol(Member{Name: "L", Role: report.Ledger})
	c.SetState(NodeState{Name: "a", Up: true, Traffic: []node.Traffic{{Message: "sample", Sent: 3, Received: 40}}})
	for slot := uint64(1); slot <= 12; slot++ {
		truth := Truth{Slot: slot, Phase: "p", Announced: epoch.Add(time.Duration(slot) * time.Minute)}
		say := func(name string, tenths uint64, e node.Event) {
			e.Slot, e.At = slot, truth.Announced.Add(time.Duration(tenths*slot)*time.Second/10)
			if e.Verdict != "" {
				e.Kind = node.Judged
			}
			c.Record(name, e)
		}
		switch slot % 4 {
		case 0:
			truth.Forecast, truth.Refused, truth.RefusedFull, truth.Recoverable = ByDraw, []int{2}, []int{1}, true
			say("a", 1, node.Event{Kind: node.HeaderSeen})
			say("a", 2, node.Event{Kind: node.Sampled, Positions: []int{1}, Bytes: 70})
			say("a", 6, node.Event{Verdict: node.Accepted})
			say("b", 4, node.Event{Verdict: node.Rejected, Reason: node.Withheld, Missing: []int{2}})
			say("F", 4, node.Event{Verdict: node.Stalled, Layer: 1, Missing: []int{1}})
		case 1:
			truth.Spared, truth.Punctual, truth.Forecast, truth.Fraud = true, true, AllReject, node.IncorrectCoding
			say("a", 6, node.Event{Verdict: node.Accepted})
			say("a", 7, node.Event{Verdict: node.Rejected, Reason: node.IncorrectCoding})
		case 2:
			truth.Phase, truth.Payload = "side", "digest"
			say("P", 1, node.Event{Kind: node.Dispersed, Bytes: 100 * int(slot)})
			say("L", 2, node.Event{Verdict: node.Committed})
			say("F", 3, node.Event{Verdict: node.Decoded, SHA256: "digest"})
		case 3:
			truth.Phase, truth.Payload = "side", "digest"
			say("L", 4, node.Event{Verdict: node.Refused})
		}
		c.Reveal(truth)
	}
	c.Record("a", node.Event{Kind: node.PeerDropped})
	for slot := uint64(1); slot <= 8; slot++ {
		c.close(slot)
	}
	c.Advance(epoch.Add(time.Hour))
	return c
}

func restored(t *testing.T, encoded []byte) (*Collector, error) {
	c := NewCollector(fourSymbols(t, true, "").cfg)
	return c, c.Restore(encoded)
}

func allViews(t *testing.T, c *Collector) string {
	detail, _ := c.Detail(12)
	text, err := json.Marshal(struct {
		Report *report.Report
		Blocks []Block
		Nodes  []NodeState
		Detail Detail
	}{c.Report(), c.Blocks(), c.Nodes(), detail})
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestRestoreChangesNoFigure(t *testing.T) {
	before := storied(t)
	encoded, err := before.Save()
	if err != nil {
		t.Fatal(err)
	}
	after, err := restored(t, encoded)
	if err != nil {
		t.Fatal(err)
	}
	if got, want := allViews(t, after), allViews(t, before); got != want {
		t.Errorf("restored:\n%s\nsaved:\n%s", got, want)
	}
}

// format1 is what the first release saved of storied. Every later one must read it, so it is never made anew.
func format1(t testing.TB) string {
	encoded, err := os.ReadFile("testdata/saved-format1.json")
	if err != nil {
		t.Fatal(err)
	}
	return string(encoded)
}

func TestFormat1StillOpens(t *testing.T) {
	c, err := restored(t, []byte(format1(t)))
	if err != nil {
		t.Fatal(err)
	}
	phases := c.Report().Phases
	p, side := phases[0], phases[1]
	want := report.Light{Accepted: 3, Rejected: 3, Undecided: 3, Fooled: 3, Reasons: report.Reasons{Withheld: 3}, DownloadBytes: 70}
	if p.Light != want || p.Full.StalledOn[1] != 3 || p.PeersDropped != 1 || p.Honest.Light.AcceptedFirst != 3 || p.Recovery.Needed.Blocks != 3 {
		t.Errorf("%+v, spared %+v", p, p.Honest)
	}
	if want := (report.Oracle{Committed: 3, Refused: 3, Retrievable: 3, DispersedBytes: 600}); *side.Oracle != want {
		t.Errorf("%+v", side.Oracle)
	}
	// The medians are those of slots 8, 5 and 6, which are final.
	for want, got := range map[float64]*report.Percentiles{
		800: p.Times.Header, 1600: p.Times.Samples, 3200: p.Times.Verdict, 3500: p.Honest.Times.Proof,
		500: p.Honest.Times.AcceptedFor, 1200: side.Times.Commit, 1800: side.Times.Decode,
	} {
		if got == nil || math.Abs(got.P50/want-1) > 0.0025 {
			t.Errorf("want a median of %v in %+v", want, got)
		}
	}
}

func TestWhatCannotBeKeptWholeIsRefused(t *testing.T) {
	for _, c := range []struct{ old, replacement, want string }{
		{`"format":1`, `"format":2,"lights":{}`, "format 2"},
		{`"format":1,`, ``, "unknown format"},
		{`"lagging"`, `"dawdling"`, "newer release"},
		{`"commit"`, `"finality"`, `the time "finality"`},
		{`"draws":{"1"`, `"draws":{"4"`, "no position 4"},
		{`"witnesses":{"0"`, `"witnesses":{"6"`, "no member 6"},
		{`}`, ``, "damaged"},
	} {
		if _, err := restored(t, []byte(strings.ReplaceAll(format1(t), c.old, c.replacement))); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("with %s: %v, want %q", c.replacement, err, c.want)
		}
	}
}

func FuzzRestore(f *testing.F) {
	f.Add([]byte(format1(f)))
	f.Fuzz(func(t *testing.T, encoded []byte) {
		c, err := restored(t, encoded)
		if err != nil {
			return
		}
		if encoded, err = c.Save(); err == nil {
			_, err = restored(t, encoded)
		}
		if err != nil {
			t.Errorf("what was restored cannot be stored again: %v", err)
		}
	})
}
