package director

import (
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
)

func TestSwitchesThatHideOtherSymbolsAreOtherPhases(t *testing.T) {
	name := func(withhold string) string {
		list, err := scenario.ParseAttacks(attacks.Registry(), []byte("[withhold: {"+withhold+"}]"))
		if err != nil {
			t.Fatal(err)
		}
		return switchedPhase(&plan.Plan{Registry: attacks.Registry()}, list).Name
	}
	for _, c := range []struct {
		a, b string
		same bool
	}{
		{"positions: [1, 2]", "positions: [1, 3]", false},
		{"positions: [1, 2]", "positions: [2, 1]", true},
		{"positions: [0, 1, 2, 3, 4, 5, 6, 7, 8]", "positions: [0, 1, 2, 3, 4, 5, 6, 7, 9]", false},
		{"positions: [0, 1, 2, 3, 4, 5, 6, 7, 8]", "positions: [8, 1, 2, 3, 4, 5, 6, 7, 0]", true},
		{"pattern: random, fraction: 0.20000001", "pattern: random, fraction: 0.20000002", false},
	} {
		if a, b := name(c.a), name(c.b); (a == b) != c.same {
			t.Errorf("%q and %q", a, b)
		}
	}
	if got := name("pattern: random, fraction: 0.2"); got != "switched: withhold a random 20% of the base layer" {
		t.Errorf("a name that was unique has changed to %q", got)
	}
}
