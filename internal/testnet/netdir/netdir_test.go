package netdir

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
)

const small = "seed: 3\ntree: {k: 32, rate: 0.5, q: 4, layers: 3}\n"

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// planOf plans a scenario that has a file called block beside it.
func planOf(t *testing.T, text, block string) *plan.Plan {
	t.Helper()
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "block"), []byte(block), 0o600))
	s, err := scenario.Parse(attacks.Registry(), "test.yaml", []byte(small+text), dir, nil)
	must(t, err)
	p, err := NewPlan(s)
	must(t, err)
	return p
}

const withFile = "payload: {file: block}\nsampling: {confidence: 0.9, replacement: true}\nphases: [{}]"

func made(t *testing.T) (Dir, *plan.Plan) {
	t.Helper()
	d, p := Dir(filepath.Join(t.TempDir(), "net")), planOf(t, withFile, "first")
	if created, err := d.Create(p, time.Now()); err != nil || !created {
		t.Fatal(created, err)
	}
	return d, p
}

func contents(t *testing.T, d Dir) map[string]string {
	t.Helper()
	files := map[string]string{}
	must(t, fs.WalkDir(os.DirFS(string(d)), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			var content []byte
			content, err = os.ReadFile(d.Path(name))
			files[name] = string(content)
		}
		return err
	}))
	return files
}

func TestDirectoryHoldsTheWholePlan(t *testing.T) {
	first, p := made(t)
	d := Dir(filepath.Join(t.TempDir(), "moved"))
	must(t, os.Rename(string(first), string(d)))
	c, err := d.Chain(attacks.Registry())
	must(t, err)
	_, err = d.Key(ProducerKeyFile, c)
	must(t, err)
	again, err := d.Plan(attacks.Registry(), "", c)
	must(t, err)
	payload, err := again.File(0)
	must(t, err)
	if string(payload) != "first" || again.Seed != 3 || again.Sampling != p.Sampling || again.Timing != p.Timing || len(again.Notes) != 1 {
		t.Errorf("read %+v, wrote %+v", again, p)
	}
	if s, err := d.Sampling(); err != nil || !reflect.DeepEqual(s, Sampling{Samples: p.Sampling.Count, Replacement: true}) {
		t.Errorf("sampling %+v, %v", s, err)
	}
	for _, name := range []string{ProducerKeyFile, TokenFile} {
		if info, err := os.Stat(d.Path(name)); err != nil || info.Mode().Perm() != 0o600 && runtime.GOOS != "windows" {
			t.Errorf("%s: %v, %v", name, info, err)
		}
	}
	other, _ := made(t)
	if _, err := other.Key(ProducerKeyFile, c); err == nil || contents(t, other)[TokenFile] == contents(t, d)[TokenFile] {
		t.Error("two networks of one seed share a secret")
	}
}

func TestCreateReplacesNothing(t *testing.T) {
	d, p := made(t)
	before := contents(t, d)
	if created, err := d.Create(p, time.Now().Add(time.Hour)); created || err != nil {
		t.Errorf("the same scenario again: %v, %v", created, err)
	}
	for _, changed := range []*plan.Plan{planOf(t, withFile, "other"), planOf(t, withFile+"\nname: new", "first")} {
		if _, err := d.Create(changed, time.Now()); !errors.Is(err, ErrOther) {
			t.Errorf("another scenario: %v", err)
		}
	}
	if !maps.Equal(before, contents(t, d)) {
		t.Error("files changed")
	}
	must(t, os.Remove(d.Path(ProducerKeyFile)))
	if _, err := d.Create(p, time.Now()); err == nil || !strings.Contains(err.Error(), ProducerKeyFile) {
		t.Errorf("a lost key: %v", err)
	}
}

func TestInterruptedCreateIsFinished(t *testing.T) {
	d, p := made(t)
	key := contents(t, d)[ProducerKeyFile]
	must(t, errors.Join(os.Remove(d.Path(GenesisFile)), os.Remove(d.Path(TokenFile))))
	if created, err := d.Create(p, time.Now()); !created || err != nil || contents(t, d)[ProducerKeyFile] != key {
		t.Fatal(created, err)
	}
	_, err := d.Create(p, time.Now())
	must(t, err)
}

func TestWhatIsNotPlayedIsNamed(t *testing.T) {
	notes := fmt.Sprint(planOf(t, `
sampling: {unlinkable: true}
network: {light: {latency: 80ms}, topology: {full_links: 1}}
phases: [{}, {join: {light: 2}, events: [crash: {full: 1}, churn: {}]}]`, "").Notes)
	for _, key := range []string{"nodes (100 light, 3 full)", "latency", "network.topology", "sampling.unlinkable", "phases[1].join", "phases[1].events (crash, churn)"} {
		if !strings.Contains(notes, key) {
			t.Errorf("%q is not in %s", key, notes)
		}
	}
	d, _ := made(t)
	c, err := d.Chain(attacks.Registry())
	must(t, err)
	path := d.Path("script/faster.yaml")
	must(t, os.WriteFile(path, []byte(small+"payload: {file: payload.bin}\ntiming: {block_time: 1s}\nphases: [{}]"), 0o600))
	if p, err := d.Plan(attacks.Registry(), path, c); err != nil || !strings.Contains(fmt.Sprint(p.Notes), "timing is not played") {
		t.Errorf("%+v, %v", p, err)
	}
}

func TestGossipAndPeersGoIntoTheGenesis(t *testing.T) {
	const keys = "route: custody\ngossip: {mesh: 4, heartbeat: 300ms, idontwant: never}\nnetwork: {topology: {peers: 6}}\nphases: [{}]"
	d, p := Dir(t.TempDir()), planOf(t, keys, "")
	_, err := d.Create(p, time.Now())
	must(t, err)
	c, err := d.Chain(attacks.Registry())
	must(t, err)
	if g := c.Genesis(); g.Peers != 6 || g.Gossip == nil || g.Gossip.Mesh != 4 || g.Gossip.Heartbeat != 300*time.Millisecond || g.Gossip.IDontWant != 0 {
		t.Errorf("peers %d, gossip %+v", g.Peers, g.Gossip)
	}
	again, err := d.Plan(attacks.Registry(), "", c)
	must(t, err)
	if notes := fmt.Sprint(again.Notes); strings.Contains(notes, "topology") || strings.Contains(notes, "gossip") {
		t.Errorf("keys that are played have notes: %s", notes)
	}
	for old, edited := range map[string]string{"peers: 6": "peers: 7", "mesh: 4": "mesh: 5"} {
		path := d.Path("script/other.yaml")
		must(t, os.WriteFile(path, []byte(small+strings.Replace(keys, old, edited, 1)), 0o600))
		if _, err := d.Plan(attacks.Registry(), path, c); !strings.Contains(fmt.Sprint(err), "differ in gossip or in network.topology.peers") {
			t.Errorf("%s: %v", edited, err)
		}
	}
	notes := fmt.Sprint(planOf(t, "network: {topology: {peers: 6, full_links: 1}}\nphases: [{}]", "").Notes)
	if !strings.Contains(notes, "network.topology (full_links, light_links, group_links) is not played") {
		t.Errorf("full_links is not named in %s", notes)
	}
}

func TestEachOfACommitteeHasItsOwnKey(t *testing.T) {
	d, p := Dir(t.TempDir()), planOf(t, "oracle: {nodes: 4, beta: 0.25}\nphases: [{}]", "")
	_, err := d.Create(p, time.Now())
	must(t, err)
	c, err := d.SideChain(attacks.Registry())
	must(t, err)
	_, err = d.Plan(attacks.Registry(), "", c)
	must(t, err)
	for _, name := range []string{LedgerKeyFile, OracleKeyFile(0), OracleKeyFile(3)} {
		_, err = d.Key(name, c)
		must(t, err)
	}
	must(t, os.WriteFile(d.Path(OracleKeyFile(3)), []byte(contents(t, d)[OracleKeyFile(2)]), 0o600))
	_, keyErr := d.Key(OracleKeyFile(3), c)
	_, createErr := d.Create(p, time.Now())
	for _, err := range []error{keyErr, createErr} {
		if !strings.Contains(fmt.Sprint(err), "3.key is not the key") {
			t.Errorf("another node's key: %v", err)
		}
	}
}

func TestAGenesisNamesARouteThatTheProgramHas(t *testing.T) {
	d, _ := made(t)
	text := contents(t, d)[GenesisFile]
	for added, want := range map[string]string{
		`"route": "dht"`:     `genesis: route: unknown route "dht"; write direct, relay, custody or pull`,
		`"route": "direct"`:  "is the default; leave it out",
		`"route": "custody"`: "genesis: custody: is missing",
		`"route": "relay", "route_keys": "{\"hops\":2}"`: `unknown key "hops"`,
	} {
		edited := strings.Replace(text, `"history"`, added+`, "history"`, 1)
		if _, err := parseChain(attacks.Registry(), []byte(edited)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %s", added, err, want)
		}
	}
}
