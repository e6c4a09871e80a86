package scenario_test

import (
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
)

func readBack(sets ...string) (string, error) {
	s, err := scenario.Parse(attacks.Registry(), "floats.yaml", []byte("phases: [{blocks: 10}]"), ".", sets)
	if err != nil {
		return "", err
	}
	text, err := s.Marshal()
	return string(text), err
}

func TestNumbersPrintedFromFloatsMeanWhatWasMeant(t *testing.T) {
	for printed, meant := range map[string]string{
		"network.latency=20.150000000000002ms":                          "network.latency=20.15ms",
		"network.jitter=1e-05s":                                         "network.jitter=10us",
		"network.loss=0.5000000000000001":                               "network.loss=0.5",
		"network.loss=-2.7755575615628914e-17":                          "network.loss=0",
		"phases.0.share=0.9999999999999999":                             "phases.0.share=1",
		"phases.0.share=100.00000000000001%":                            "phases.0.share=1",
		"phases.0.expect.accepted=30.000000000000004":                   "phases.0.expect.accepted=30",
		"payload.random=0.30000000000000004MB":                          "payload.random=300KB",
		"nodes.light=28.999999999999996":                                "nodes.light=29",
		"phases.0.attacks=[delay: {by: 0.30000000000000004s}]":          "phases.0.attacks=[delay: {by: 300ms}]",
		"network.regions=[{name: a, share: 1, latency: {a: 2.01e1ms}}]": "network.regions=[{name: a, share: 1, latency: {a: 20.1ms}}]",
	} {
		got, err := readBack(printed)
		want, wantErr := readBack(meant)
		if err != nil || wantErr != nil || got != want {
			t.Errorf("%s: %v, %v\n%s\nwant\n%s", printed, err, wantErr, got, want)
		}
	}
}

func TestRealFractionsAreKeptOrRefused(t *testing.T) {
	for set, want := range map[string]string{
		"network.loss=1e-17":                     "loss: 1e-17",
		"sampling.confidence=0.9999999999999999": "confidence: 0.9999999999999999",
		"network.up=12.300000000000001Mbit":      "up: 12.3",
		"network.regions=[{name: a, share: 33.333333333333336%, latency: {a: 1ms, b: 1ms}}, {name: b, share: 66.66666666666667%, latency: {b: 1ms}}]": "share: 0.6666666666666",
	} {
		if got, err := readBack(set); err != nil || !strings.Contains(got, want) {
			t.Errorf("%s: %v\n%s", set, err, got)
		}
	}
	for set, want := range map[string]string{
		"network.loss=0.5000001":         "must be at most 0.5",
		"nodes.light=33.333333333333336": "not a whole number",
		"timing.block_time=1e-12s":       "must be above 0",
	} {
		if _, err := readBack(set); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", set, err, want)
		}
	}
}
