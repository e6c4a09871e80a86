package engine

import (
	"bytes"
	"strings"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
)

const ofBlobs = `
seed: 1
tree: {scheme: peerdas}
payload: {random: 1KB}
nodes: {light: 6, full: 1}
sampling: {count: 30}
phases:
  - expect: {accepted: 6, decoded: 1}
  - {attacks: [withhold], expect: {decoded: 0}}
  - {attacks: [equivocate], expect: {accepted: 0}}`

func TestBlobsPlayUnderAnySchemeAndDoNotFollowTheSeed(t *testing.T) {
	for _, sets := range [][]string{{"payload.blobs=22"}, {"payload.blobs=1", "tree={k: 32}"}, {"payload.blobs=1", "tree.scheme=celestia"}} {
		mustPass(t, play(t, parse(t, ofBlobs, sets...), Options{Engine: "discrete"}))
	}
	first, _ := prepare(t, parse(t, ofBlobs, "payload.blobs=2"), onModel).Plan.Opaque(1)
	other, _ := prepare(t, parse(t, ofBlobs, "payload.blobs=2", "seed=2"), onModel).Plan.Opaque(2)
	if len(first) != 2*4096*31 || !bytes.Equal(first, other) {
		t.Errorf("two blobs have %d bytes, or differ between seeds or slots", len(first))
	}
}

func TestTheTimesOfACellAndABlobAddUp(t *testing.T) {
	s := parse(t, ofBlobs, "payload.blobs=256", "compute={decode: 1s, verify: 2ms, verify_cell: 1ms, rebuild_blob: 10ms}")
	want := scenario.Compute{Decode: time.Second, Verify: 2 * time.Millisecond, VerifyCell: time.Millisecond, Rebuild: 3560 * time.Millisecond}
	p := prepare(t, s, Options{Engine: "discrete"}).Plan
	if got := p.Resolved().Compute; got != want || p.SymbolTime() != 258*time.Millisecond {
		t.Errorf("got %+v and %v for a column, want %+v", got, p.SymbolTime(), want)
	}
}

func TestWhatDoesNotSuitTheBlobsIsRefused(t *testing.T) {
	for want, sets := range map[string][]string{
		"this shape has 3 blobs, and payload.blobs is 2": {"payload.blobs=2", "tree.symbol_size=6144"},
		"peerdas has up to 9":                            {"payload.blobs=10", "tree.scheme={peerdas: {max_blobs: 9}}"},
		"for rs2d, write verify and rebuild":             {"tree.scheme=rs2d", "compute.verify_cell=1ms"},
		"rebuild comes to 1h42m40s":                      {"payload.blobs=256", "compute={rebuild: 1h, rebuild_blob: 10s}"},
	} {
		if _, err := Prepare(parse(t, ofBlobs, sets...), onModel); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want %s", sets, err, want)
		}
	}
}
