package scenario

import (
	"strings"
	"testing"
)

func TestSomeNodeMustHaveStake(t *testing.T) {
	const start = onePhase + "nodes: {light: 10, full: 1}\nnetwork: {classes: [{role: full, count: 1, stake: 0}, "
	for _, classes := range []string{"{share: 90%, stake: 0}", "{share: 90%, stake: 0}, {count: 1, stake: 0.001}"} {
		mustParse(t, start+classes+"]}")
	}
	for _, classes := range []string{"{share: 100%, stake: 0}", "{share: 96%, stake: 0}", "{share: 1%, stake: 5}, {share: 99%, stake: 0}"} {
		if got := refusal(t, start+classes+"]}"); !strings.Contains(got, "network.classes: every node has a stake of 0") {
			t.Errorf("%s: got %s", classes, got)
		}
	}
}
