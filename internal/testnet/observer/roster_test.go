package observer

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/node"
)

func (w *world) isUp(f *fake) bool {
	return slices.ContainsFunc(w.observer.Collector.Nodes(), func(s collector.NodeState) bool { return s.Name == f.Name && s.Up })
}

func TestRepeatedItemsCountOnce(t *testing.T) {
	w := newWorld(t, 2)
	w.run(1)
	f := w.light(0)
	f.deaf = true
	f.queue.push(item{Event: &node.Event{Kind: node.PeerDropped, At: w.now, Peer: "someone"}})
	w.run(4)
	w.restart()
	w.run(5)
	f.deaf = false
	got := w.settle()
	if wantVerdicts(t, got.Light, 10, 10, 0); got.PeersDropped != 1 {
		t.Errorf("one drop was counted %d times", got.PeersDropped)
	}
}

func TestKilledNodeIsUndecidedUntilPatienceEnds(t *testing.T) {
	w := newWorld(t, 2)
	w.run(10)
	w.light(0).dead = true
	w.run(16)
	if w.isUp(w.light(0)) || !w.isUp(w.light(1)) {
		t.Errorf("nodes: %+v", w.observer.Collector.Nodes())
	}
	w.run(124)
	// It judged slots 1 to 8, and owes those up to 31, when it has been silent for more than 20 s.
	wantVerdicts(t, w.settle().Light, 8, 150, 23)
	if r := w.observer.Collector.Report(); len(r.Warnings) > 0 {
		t.Errorf("a dead node was blamed on the machine: %v", r.Warnings)
	}
}

func TestLateNodeThatIsThereIsBlamedOnTheMachine(t *testing.T) {
	w := newWorld(t, 2)
	w.run(10)
	w.light(0).judged++
	if got := w.settle().Light; got.Late != 1 || len(w.observer.Collector.Report().Warnings) != 1 {
		t.Errorf("%+v, without a warning", got)
	}
}

func TestNodeWithoutKeepersIsNamedAndExcused(t *testing.T) {
	w := newWorld(t, 2)
	const want = "linked to no keeper"
	// A node that has just started has no links for a moment.
	w.light(0).unkept = true
	w.run(1)
	w.light(0).unkept = false
	w.run(4)
	if notes := fmt.Sprint(w.observer.Collector.Report().Notes); strings.Contains(notes, want) {
		t.Errorf("after a moment without links: %s", notes)
	}
	w.light(0).unkept = true
	w.light(1).judged += 3
	w.run(5)
	w.light(0).unkept = false
	w.restart()
	w.settle()
	r := w.observer.Collector.Report()
	if !strings.Contains(fmt.Sprint(r.Notes), want) {
		t.Errorf("the notes %q lack %q", r.Notes, want)
	}
	if len(r.Warnings) > 0 {
		t.Errorf("blocks that lacked links were held to their deadlines: %v", r.Warnings)
	}
}

func TestGoodbyeLeavesNoHalfJudgedBlocks(t *testing.T) {
	w := newWorld(t, 3)
	w.run(10)
	// By now one has rejected 8 blocks, and the other has accepted only 7. Both had the time for 6.
	w.send(w.light(0), true)
	w.send(w.light(1), true)
	w.run(90)
	wantVerdicts(t, w.settle().Light, 6+100, 6, 0)
}

func TestNewNodeOwesFromWhenItJoined(t *testing.T) {
	w := newWorld(t, 1)
	w.run(5)
	// The producer's word on slots 6 to 10 comes only after the node has joined.
	w.nodes[0].mute = true
	w.run(5)
	w.now = w.now.Add(1)
	w.addLight()
	w.report()
	w.nodes[0].mute = false
	w.run(10)
	wantVerdicts(t, w.settle().Light, 20, 10, 0)
}

func TestReturningNodeOwesWhatItCanStillJudge(t *testing.T) {
	for away := 5; away <= 80; away += 5 {
		t.Run(fmt.Sprint(away, " slots away"), func(t *testing.T) {
			w := newWorld(t, 2)
			w.run(10)
			f := w.light(0)
			w.send(f, true)
			w.run(away)
			f.reboot()
			// It repeats its stored verdicts.
			f.judged = 0
			w.run(20)
			slots := int64(30 + away)
			// Of the slots after its goodbye, it judges those that are in the history when it is back.
			wantVerdicts(t, w.settle().Light, 6+slots-max(6, int64(11+away-testHistory)), slots, 0)
		})
	}
}

func TestChangedDrawKeepsBothPredictions(t *testing.T) {
	w := newWorld(t, 1)
	w.run(10)
	f := w.light(0)
	one := w.observer.roster.rules.plan(f.Identity).Detection(4)
	f.reboot()
	f.Samples, f.judged = 9, 0
	nine := w.observer.roster.rules.plan(f.Identity).Detection(4)
	w.run(10)
	got := w.settle()
	if wantVerdicts(t, got.Light, 20, 0, 0); fmt.Sprintf("%.9f", *got.Detection.Predicted) != fmt.Sprintf("%.9f", (one+nine)/2) {
		t.Errorf("predicted %v, want the mean of %v and %v", *got.Detection.Predicted, one, nine)
	}
}

func TestCutOffNodeIsDownAndCatchesUp(t *testing.T) {
	w := newWorld(t, 2)
	w.run(10)
	f := w.light(1)
	f.cutOff = true
	w.run(30)
	if r := w.observer.Collector.Report(); w.isUp(f) || r.Phases[0].Light.Undecided < 20 || len(r.Warnings) > 0 {
		t.Errorf("up: %v, %+v, %v", w.isUp(f), r.Phases[0].Light, r.Warnings)
	}
	f.cutOff = false
	if wantVerdicts(t, w.settle().Light, 40, 40, 0); !w.isUp(f) {
		t.Error("it is still down")
	}
}

func TestTrafficAddsUpAcrossRestarts(t *testing.T) {
	w := newWorld(t, 1)
	w.light(0).reboot()
	w.run(3)
	if got := w.observer.Collector.Nodes()[2].Traffic; len(got) != 1 || got[0].Sent != 20 {
		t.Errorf("%+v, want 10 bytes from each of two processes", got)
	}
	old := batch{Identity: w.light(0).Identity, Run: "run1"}
	if _, err := w.observer.receive(&old, w.now); !errors.Is(err, errStale) {
		t.Errorf("a batch of the dead process: %v", err)
	}
}

func TestFullQueueIsReported(t *testing.T) {
	w := newWorld(t, 2)
	f := w.light(0)
	f.mute, f.queue.limit = true, 8*330
	w.run(12)
	f.mute = false
	// Of 11 blocks' pairs of events, the last 4 were kept.
	wantVerdicts(t, w.settle().Light, 5, 12, 7)
	if notes := fmt.Sprint(w.observer.Collector.Report().Notes); !strings.Contains(notes, "dropped 14 events") {
		t.Errorf("notes: %s", notes)
	}
}

func TestEventsWaitForAProducerThatDoesNotReport(t *testing.T) {
	w := newWorld(t, 2)
	w.nodes[0].mute = true
	w.run(300)
	if open := w.observer.Collector.Outstanding(); open != 0 || len(w.light(0).queue.items) < 400 {
		t.Errorf("%d verdicts are open, and the node keeps %d items", open, len(w.light(0).queue.items))
	}
	w.nodes[0].mute = false
	wantVerdicts(t, w.settle().Light, 300, 300, 0)
}

func TestEachBlockIsWeighedByTheStakesThatItsNodesHad(t *testing.T) {
	w := newWorld(t, 2)
	w.run(10)
	w.restart()
	accepting := w.light(1)
	accepting.reboot()
	accepting.Weight, accepting.judged = collector.WeightOf(6), 0
	w.run(10)
	w.restart()
	// The other light node and the full node reject all 20 blocks.
	const accepted, rejected = 10*1 + 10*6, 2 * 20.0
	if got := w.settle().Stake; got.Total != accepted+rejected || got.Fooled != accepted/(accepted+rejected) || !got.Uneven {
		t.Errorf("got %+v", got)
	}
}
