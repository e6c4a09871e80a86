package collector

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

func (v NodeVerdict) brief() string {
	text := fmt.Sprintf("%d %s %s", v.Slot, v.Node, v.Verdict)
	for _, word := range []struct {
		text    string
		applies bool
	}{{string(v.Reason), v.Reason != ""}, {"fooled", v.Fooled}, {"false-alarm", v.FalseAlarm}, {"late", v.Late}, {"joined-later", v.JoinedLater}} {
		if word.applies {
			text += " " + word.text
		}
	}
	for _, t := range figures.Times {
		if ms, timed := v.Milliseconds(t); timed {
			text += fmt.Sprintf(" %s=%g", t.Name, ms)
		}
	}
	return text
}

func TestEachNodesVerdictIsAsTheReportCountsIt(t *testing.T) {
	acceptA, withheldB := statement{"a", 6, node.Accepted, ""}, statement{"b", 4, node.Rejected, node.Withheld}
	for name, c := range map[string]struct {
		truth     Truth
		realClock bool
		said      []statement
		want      []string
	}{
		"times include the building, and silence has none": {
			truth: Truth{Building: time.Second},
			said:  []statement{withheldB, acceptA, {"F", 3, node.Decoded, ""}},
			want:  []string{"1 F decoded decode=4000", "1 a accepted verdict=7000", "1 b rejected withheld false-alarm verdict=5000", "1 c undecided"},
		},
		"only the final verdict has a row": {
			truth: Truth{Fraud: node.IncorrectCoding},
			said:  []statement{acceptA, {"a", 8, node.Rejected, node.IncorrectCoding}, {"c", 6, node.Accepted, ""}},
			want: []string{
				"1 F undecided", "1 a rejected incorrect-coding proof=8000 verdict=8000 accepted_for=2000", "1 b undecided", "1 c accepted fooled verdict=6000",
			},
		},
		"a verdict of a slow machine is undecided": {
			truth: Truth{Punctual: true, Forecast: AllAccept}, realClock: true,
			said: []statement{{"F", 5, node.Unchecked, ""}, acceptA, withheldB},
			want: []string{"1 F unchecked", "1 a accepted verdict=6000", "1 b undecided late verdict=4000", "1 c undecided late"},
		},
		"nobody but the ledger owes a verdict on what it never recorded": {
			truth: Truth{Payload: "digest"},
			want:  []string{"1 ledger undecided"},
		},
	} {
		collector := fourSymbols(t, c.realClock, "")
		var got []string
		collector.cfg.OnVerdict = func(v NodeVerdict) { got = append(got, v.brief()) }
		c.truth.Slot, c.truth.Phase, c.truth.Announced = 1, "p", epoch
		collector.Reveal(c.truth)
		for _, s := range c.said {
			s.recordIn(collector)
		}
		collector.Finish(false)
		if !slices.Equal(got, c.want) {
			t.Errorf("%s:\n got %q\nwant %q", name, got, c.want)
		}
	}
}

func TestVerdictsComeAsBlocksBecomeFinal(t *testing.T) {
	c := fourSymbols(t, false, "")
	var lights int64
	c.cfg.OnVerdict = func(v NodeVerdict) {
		if v.Role == report.LightNode {
			lights++
		}
	}
	for slot := uint64(1); slot <= 100; slot++ {
		now := epoch.Add(time.Duration(slot) * time.Second)
		c.Reveal(Truth{Slot: slot, Phase: "p", Announced: now})
		c.Advance(now)
	}
	if want := int64(3 * (100 - len(c.Blocks()))); lights != want || lights == 0 {
		t.Errorf("%d verdicts came during the run, want %d", lights, want)
	}
	if counted := c.Finish(true).Phases[0].Light.Verdicts(); lights != counted || counted == 300 {
		t.Errorf("the interrupted run told %d verdicts, and counts %d", lights, counted)
	}
}
