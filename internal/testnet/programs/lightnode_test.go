package programs

import (
	"crypto/ed25519"
	"slices"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/testnet/daemon"
	"github.com/pcmtnet/pcmtnet/internal/testnet/netdir"
)

func TestFlagsThatAreGivenOverruleTheGenesis(t *testing.T) {
	const chosen, peers = daemon.Neighbours, "\nnetwork: {topology: {peers: 8}}"
	for _, c := range []struct {
		keys, given string
		// want is the most producers, full nodes and light nodes.
		want []int
	}{
		{"route: direct", "", []int{1, 2, 2}},
		{"route: relay", "full-links", []int{0, 5, 2}},
		{"route: custody", "", []int{0, 2, 24}},
		{"route: custody", "light-links", []int{0, 2, 0}},
		{"route: direct" + peers, "", []int{1, 2, chosen}},
		{"route: direct\nnetwork: {topology: {peers: 2, full_links: 1}}", "", []int{1, 1, chosen}},
		{"route: relay" + peers, "light-links", []int{0, 2, 0}},
		{"route: custody" + peers, "", []int{chosen, chosen, chosen}},
		{"route: custody" + peers, "full-links", []int{chosen, 5, chosen}},
	} {
		text := "tree: {k: 32, rate: 0.5, q: 4, layers: 3}\nphases: [{}]\n" + c.keys
		s, err := scenario.Parse(attacks.Registry(), "test.yaml", []byte(text), ".", nil)
		must(t, err)
		p, err := netdir.NewPlan(s)
		must(t, err)
		network, err := chain.New(p.Genesis(ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize)), time.Now()), p.Scheme)
		must(t, err)
		f := lightNodeFlags{fullLinks: 5}
		var got []int
		for _, seek := range f.seeks(func(flag string) bool { return flag == c.given }, network, p.Route.Links) {
			got = append(got, seek.Most)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%q with %q: %v, want %v", c.keys, c.given, got, c.want)
		}
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
