package engine

import (
	"sync"
	"testing"
)

// These mostly sleep, so they run all at once, and not a few at a time as parallel tests do.
func TestOnARealClock(t *testing.T) {
	var all sync.WaitGroup
	for name, test := range map[string]func(*testing.T){
		"attacks":      attacksOverTCP,
		"faults":       faultsOverTCP,
		"elimination":  eliminationOverTCP,
		"relay":        func(t *testing.T) { routeOverTCP(t, "relay") },
		"custody":      func(t *testing.T) { routeOverTCP(t, "custody") },
		"pull":         func(t *testing.T) { routeOverTCP(t, "pull") },
		"a side chain": sideChainOverTCP,
		"thin":         thinInRealTime,
	} {
		all.Go(func() { t.Run(name, test) })
	}
	all.Wait()
}

func routeOverTCP(t *testing.T, route string) {
	s := parse(t, routed, "route="+route, "sampling={strategy: custody}", "timing={sample_timeout: 4s, fraud_window: 4s}",
		"phases=[{}, {blocks: 2, attacks: [withhold]}, {attacks: [withhold: {groups: [2]}]}, {attacks: [miscode]}]")
	mustAgree(t, play(t, s, Options{Engine: "tcp"}), play(t, s, onModel))
}

func sideChainOverTCP(t *testing.T) {
	mustAgreeOnASideChain(t, []string{"tcp"}, "oracle", "tree.k=32", "oracle.nodes=10", "timing.sample_timeout=5s", "phases.withheld.blocks=1", "phases.withheld.expect=null")
}

func faultsOverTCP(t *testing.T) {
	mustPass(t, play(t, parse(t, small, "timing={sample_timeout: 6s, fraud_window: 6s}", `phases.0={blocks: 3, attacks: [miscode, false_proofs],
events: [{for: 2s, crash: {light: [0], full: [0]}}, {for: 2s, partition: {light: [1, 2]}}], expect: {detection_rate: 1, fraud: 6}}`),
		Options{Engine: "tcp"}))
}

func attacksOverTCP(t *testing.T) {
	s := parse(t, untimed+miscoded, "timing={sample_timeout: 8s, fraud_window: 8s}")
	mustAgree(t, play(t, s, Options{Engine: "tcp"}), play(t, s, Options{Engine: "model"}))
}

func eliminationOverTCP(t *testing.T) {
	s := parse(t, lossy, "decoder=elimination")
	mustAgree(t, play(t, s, Options{Engine: "tcp"}), play(t, s, onModel))
}

func thinInRealTime(t *testing.T) {
	s := parse(t, small, "network.latency=2ms", "phases=[{}, {attacks: [miscode]}]")
	live, model := play(t, s, Options{Engine: "thin", Clock: Real}), play(t, s, onModel)
	for i, phase := range live.Phases {
		if want := model.Phases[i]; phase.Light.Accepted != want.Light.Accepted || phase.Light.Reasons != want.Light.Reasons {
			t.Errorf("%s", text(live))
		}
	}
}
