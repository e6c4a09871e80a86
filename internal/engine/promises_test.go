package engine

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/measure"
	"github.com/pcmtnet/pcmtnet/sampling"
)

var randomScenarios = flag.Int("scenarios", 24, "how many random scenarios to hold to the three promises")

func pick[T any](r *rand.Rand, options ...T) T { return options[r.IntN(len(options))] }

// randomScenario draws a shape, a topology, links, and phases of combined attacks.
// Selective disclosure is left out: it is the exception to the third promise.
func randomScenario(r *rand.Rand) string {
	scheme := pick(r, "prpcmt", "prpcmt", "prpcmt", "pcmt", "pcmt-naive", "lcmt", "rs2d", "uncoded")
	shape := pick(r, "k: 32, rate: 0.5, layers: 2", "k: 64, rate: 0.5, layers: 3", "k: 100, rate: 0.4, q: 5, layers: 2",
		"k: 108, rate: 0.75, q: 4, layers: 2", "k: 48, rate: 1/3, layers: 2", "k: 24, rate: 0.25, layers: 1")
	var b strings.Builder
	fmt.Fprintf(&b, "seed: %d\ntree: {scheme: %s, %s}\npayload: {transfers: %d}\n", r.Uint32(), scheme, shape, 2+r.IntN(20))
	fmt.Fprintf(&b, "nodes: {light: %d, full: %d}\nsampling: {count: %d, replacement: %t}\n", 6+r.IntN(12), 1+r.IntN(4), 2+r.IntN(10), r.IntN(2) == 0)
	fmt.Fprintf(&b, "network: {latency: %dms, jitter: %dms, light: {down: %s}, topology: {full_links: %d, light_links: %d}}\n",
		1+r.IntN(60), r.IntN(20), pick(r, "unlimited", "20Mbit"), 1+r.IntN(3), r.IntN(4))
	b.WriteString("phases:\n  - {name: calm}\n")
	for range 4 {
		fmt.Fprintf(&b, "  - {blocks: %d, attacks: [%s]%s}\n", 2+r.IntN(3), strings.Join(randomAttacks(r, scheme), ", "),
			pick(r, "", "", "", ", join: {light: 2}"))
	}
	return b.String()
}

func randomAttacks(r *rand.Rand, scheme string) (attacks []string) {
	layer := func() string { return pick(r, "base", "base", "1") }
	maybe := func(percent int, options ...string) {
		if r.IntN(100) < percent {
			attacks = append(attacks, pick(r, options...))
		}
	}
	maybe(65, "withhold: {layer: "+layer()+pick(r, "", "", "", ", spare: 1", ", pattern: random, fraction: 0.2", ", pattern: all", ", from: full")+"}")
	if scheme != "uncoded" {
		maybe(25, fmt.Sprintf("miscode: {layer: %s, symbol: %s, hide: %t}", layer(), pick(r, "data", "parity"), r.IntN(2) == 0))
	}
	maybe(20, "invalid_transfer: {kind: "+pick(r, "bad-signature", "double-spend", "double-spend-across", "overspend", "missing-coin", "unparsable")+"}")
	maybe(10, "corrupt: {kind: "+pick(r, "bytes", "position", "block")+", to: "+pick(r, "everyone", "light")+"}")
	maybe(10, "delay: {by: 300ms}")
	maybe(8, "equivocate")
	maybe(40, "false_proofs", "drop_proofs: {nodes: 3}", "junk_samples", "flood")
	return attacks
}

// Every light node of these networks is linked to an honest full node.
func TestThreePromisesHoldInRandomScenarios(t *testing.T) {
	var valid, proven, withheld int
	var trials, accepted int64
	var expected float64
	for seed := range uint64(*randomScenarios) {
		text := randomScenario(rand.New(rand.NewPCG(seed, 5)))
		play(t, parse(t, text), Options{OnBlock: func(b measure.Block) {
			broken := ""
			switch light := b.Light; {
			case light.Undecided+b.Full.Undecided > 0:
				broken = "every node judges every block"
			case b.Fraud == "" && (b.Full.Fraud > 0 || light.Rejected > light.Reasons.Withheld):
				broken = "no proof holds against a valid block"
			case b.Forecast == measure.AllAccept && light.Rejected > 0, b.Forecast == measure.AllReject && light.Accepted > 0:
				broken = "what is certain happens"
			case b.Full.Fraud > 0:
				if proven++; light.Accepted > 0 {
					broken = "a proven block is rejected"
				}
			case b.Full.Decoded > 0:
				// A joiner's samples can make a block available, but not in time.
				if valid++; light.FalseAlarms > 0 || light.Rejected > 0 && !b.Recoverable {
					broken = "an available valid block is accepted"
				}
			case b.Forecast == measure.ByDraw:
				withheld++
				trials, accepted = trials+light.Verdicts(), accepted+light.Accepted
				expected += (1 - *b.Detection.Predicted) * float64(light.Verdicts())
			}
			if broken != "" {
				t.Errorf("scenario %d breaks %q in slot %d: %+v %+v\n%s", seed, broken, b.Slot, b.Light, b.Full, text)
			}
		}})
	}
	if min(valid, proven, withheld) < *randomScenarios {
		t.Errorf("too few blocks of some kind: %d valid, %d proven, %d withheld", valid, proven, withheld)
	}
	if p := sampling.BinomialTest(accepted, trials, expected/float64(trials)); p < 0.001 {
		t.Errorf("withheld blocks were accepted %d times in %d, where %.0f is predicted (p = %.2g)", accepted, trials, expected, p)
	}
	t.Logf("%d valid, %d proven, %d withheld blocks; accepted %d of %d, predicted %.0f", valid, proven, withheld, accepted, trials, expected)
}
