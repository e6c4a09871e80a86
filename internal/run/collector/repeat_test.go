package collector

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/sampling"
)

// everythingFrom gives a collector the same input each time, with several keys for each of its maps,
// and returns all that it puts out. Look is called whenever a progress bar might.
func everythingFrom(t *testing.T, look func(*Collector)) string {
	c := fourSymbols(t, false, "")
	var out []byte
	put := func(encoded []byte, err error) {
		if err != nil {
			t.Fatal(err)
		}
		out = append(append(out, encoded...), '\n')
	}
	c.cfg.Places = Places{Regions: []string{"x", "y", "z"}, Classes: []string{"slow", "fast"}}
	c.cfg.OnBlock = func(b Block) { put(json.Marshal(b)) }
	c.cfg.OnVerdict = func(v NodeVerdict) { put([]byte(v.brief()+v.Class+v.Region), nil) }
	random := rand.New(rand.NewPCG(1, 2))
	const lights = 12
	for i := range lights {
		name := fmt.Sprint("light-", i)
		plan := sampling.Plan{Positions: 4, Count: 1 + i, Replacement: true}
		c.Enrol(Member{Name: name, Role: report.LightNode, Sampling: plan, Place: Place{Region: i % 3, Class: i/4 - 1}, FromSlot: 1})
		c.SetState(NodeState{Name: name, Traffic: []node.Traffic{{Message: fmt.Sprint("m", i%5), Received: 7}}})
	}
	for slot := uint64(1); slot <= 6; slot++ {
		c.Reveal(Truth{Slot: slot, Phase: fmt.Sprint("p", slot%3), Announced: epoch, Forecast: ByDraw, Refused: []int{0}, Rogues: []string{"rogue"}})
		c.Record("F", node.Event{Kind: node.PeerDropped, Peer: "rogue"})
		for i := range lights {
			at := epoch.Add(time.Duration(random.IntN(4e9)))
			c.Record(fmt.Sprint("light-", i), node.Event{Kind: node.Sampled, Slot: slot, At: at, Positions: []int{i % 4}, Bytes: i})
			c.Record(fmt.Sprint("light-", i), node.Event{Kind: node.Judged, Slot: slot, At: at, Verdict: node.Accepted})
		}
	}
	// A node that has left still speaks of a later block, and is then forgotten.
	c.Dismiss("a", 0)
	c.Record("a", node.Event{Kind: node.Judged, Slot: 6, At: epoch, Verdict: node.Accepted})
	c.Reveal(Truth{Slot: 31, Phase: "p", Announced: epoch})
	look(c)
	c.Advance(epoch.Add(time.Hour))
	put(c.Save())
	put(json.Marshal(c.Finish(false)))
	return string(out)
}

func TestEqualInputsGiveEqualBytes(t *testing.T) {
	unseen := func(*Collector) {}
	want := everythingFrom(t, unseen)
	for range 10 {
		if everythingFrom(t, unseen) != want {
			t.Fatal("the same input gave other bytes")
		}
	}
	if everythingFrom(t, func(c *Collector) { c.Progress() }) != want {
		t.Error("a look at the progress changed the result")
	}
}
