package e2e

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/testnet/daemon"
	"github.com/pcmtnet/pcmtnet/report"
)

// keptNetwork is a script that a release played as processes. NAME-net is its directory, and
// NAME-data.zip has the data directories that they left, with where each stood at the end.
type keptNetwork struct{ name, keys string }

var keptNetworks = []keptNetwork{
	{"direct", "sampling: {count: 20}"},
	{"relay", "route: relay\nsampling: {count: 20}"},
	{"custody", "route: custody\ncustody: {groups: 8, per_node: 2}\nsampling: {strategy: custody}"},
	{"oracle", "oracle: {nodes: 4, beta: 0.25, gamma: 0.5}"},
}

const (
	keptScript = `seed: 1
timing: {block_time: 250ms, sample_timeout: 4s, fraud_window: 4s}
tree: {k: 32, rate: 0.5, q: 4, layers: 3}
payload: {random: 1000}
phases: [{name: calm}, {name: withheld, attacks: [withhold: {pattern: all}]}, {name: miscoded, attacks: [miscode]}]
`
	keptBlocks   = 3
	keptSettling = 20 * time.Second
)

func (n keptNetwork) init(w workplace) {
	w.write(n.name+".yaml", []byte(keptScript+n.keys+"\n"))
	w.must("pcmtnet", "init", n.name+".yaml", "--dir", n.name+"-net")
}

func (n keptNetwork) observe(w workplace, dataDir string) *process {
	return w.start("pcmtnet", "observe", "--http=127.0.0.1:0", "--dir="+n.name+"-net", "--data-dir="+n.name+"-data/"+dataDir)
}

// startNodes starts every role, and returns the nodes by their data directories.
func (n keptNetwork) startNodes(w workplace, observer *process, fullNodes ...string) map[string]*process {
	nodes := map[string]*process{}
	start := func(binary, dataDir string, args ...string) (addr string) {
		common := []string{anyPort, "--dir=" + n.name + "-net", "--data-dir=" + n.name + "-data/" + dataDir, "--observer=" + observer.url()}
		nodes[dataDir] = w.start(binary, append(common, args...)...)
		return nodes[dataDir].addr()
	}
	startFull := func(source string) (flags []string) {
		for _, name := range fullNodes {
			flags = append(flags, "--full="+start("fullnode", name, append(flags, source)...))
		}
		return flags
	}
	if n.name != "oracle" {
		producer := "--producer=" + start("producer", "producer")
		start("lightnode", "light", append(startFull(producer), producer)...)
		return nodes
	}
	ledger := "--ledger=" + start("ledger", "ledger")
	peers := append(startFull(ledger), ledger, "--producer="+start("producer", "producer", ledger))
	for number := range 4 {
		start("oraclenode", fmt.Sprint("oracle-", number), append(peers, fmt.Sprint("--number=", number))...)
	}
	return nodes
}

// standing is who a node is and how far it has come.
func standing(t *testing.T, p *process) string {
	t.Helper()
	var h daemon.Health
	_, body, err := request(http.MethodGet, p.url()+"/health", "")
	if err := cmp.Or(err, json.Unmarshal([]byte(body), &h)); err != nil {
		t.Fatal(err)
	}
	return fmt.Sprintf("%s has heard of slot %d and judged slot %d", h.Name, h.LatestSlot, h.LatestVerdict)
}

// record plays the script. An observer folds its journal into a snapshot only after some minutes,
// so a copy of it runs on until pack is called.
func (n keptNetwork) record(w workplace) (pack func()) {
	observer := n.observe(w, "observer")
	nodes := n.startNodes(w, observer, "full")
	allJudged := func(r *report.Report) error {
		blocks, undecided := sumUp(r)
		return unless(blocks == keptBlocks && undecided == 0, "%d blocks, %d undecided", blocks, undecided)
	}
	awaitReport(w.t, observer.url(), "all verdicts", allJudged)
	// A node that leaves takes its verdicts on the latest blocks out of the figures.
	time.Sleep(keptSettling)
	for name, p := range nodes {
		w.write(n.name+"-data/"+name+".standing", []byte(standing(w.t, p)))
		p.interrupt(w.t)
	}
	awaitReport(w.t, observer.url(), "the same verdicts", allJudged)
	w.writeAnswer(n.name+"-data/last", observer.url(), "/api/report")
	observer.interrupt(w.t)

	data := w.path(n.name + "-data")
	if err := os.CopyFS(data+"/observer-later", os.DirFS(data+"/observer")); err != nil {
		w.t.Fatal(err)
	}
	later := n.observe(w, "observer-later")
	return func() {
		eventually(w.t, "a snapshot", func() error {
			return unless(bytes.Contains(w.read(n.name+"-data/observer-later/store.db"), []byte(`"roster"`)), "none yet")
		})
		later.interrupt(w.t)
		n.pack(w)
	}
}

// pack compresses the stores, which are mostly zeros.
func (n keptNetwork) pack(w workplace) {
	var packed bytes.Buffer
	data := w.path(n.name + "-data")
	archive := zip.NewWriter(&packed)
	if err := cmp.Or(archive.AddFS(os.DirFS(data)), archive.Close(), os.RemoveAll(data)); err != nil {
		w.t.Fatal(err)
	}
	w.write(n.name+"-data.zip", packed.Bytes())
}

func TestNetworksOfTheReleasesStartAgain(t *testing.T) {
	t.Parallel()
	if all, _ := filepath.Glob(released + "/*/*-data.zip"); len(all) < len(keptNetworks) {
		t.Fatalf("only the networks %q are kept", all)
	}
	eachRelease(t, func(t *testing.T, then workplace) {
		for _, n := range keptNetworks {
			if _, err := os.Stat(then.path(n.name + "-data.zip")); err == nil {
				t.Run(n.name, func(t *testing.T) {
					t.Parallel()
					n.startAgain(workplace{t: t, dir: then.dir})
				})
			}
		}
	})
}

// numbersIn lists every number of a report with its field. The items of a list count apart.
func numbersIn(t *testing.T, text []byte) (numbers []string) {
	t.Helper()
	var result any
	if err := json.Unmarshal(text, &result); err != nil {
		t.Fatal(err)
	}
	seen := map[string]int{}
	walkJSON("", result, func(at string, value any) {
		if number, ok := value.(float64); ok {
			seen[at]++
			numbers = append(numbers, fmt.Sprintf("%s #%d = %.12g", at, seen[at], number))
		}
	})
	return numbers
}

func (n keptNetwork) startAgain(w workplace) {
	t := w.t
	archive, err := zip.OpenReader(w.path(n.name + "-data.zip"))
	if err != nil {
		t.Fatal(err)
	}
	if err := cmp.Or(os.CopyFS(w.path(n.name+"-data"), archive), archive.Close()); err != nil {
		t.Fatal(err)
	}
	last := w.read(n.name + "-data/last-api-report.json")
	observer := n.observe(w, "observer")
	for from, p := range map[string]*process{"journal": observer, "snapshot": n.observe(w, "observer-later")} {
		_, restored, err := request(http.MethodGet, p.url()+"/api/report", "")
		if err != nil {
			t.Fatal(err)
		}
		mustHaveAll(t, "the report from the "+from, numbersIn(t, []byte(restored)), numbersIn(t, last))
	}

	nodes := n.startNodes(w, observer, "full", "newcomer")
	for name, p := range nodes {
		if name == "newcomer" {
			continue
		}
		if got, want := standing(t, p), string(w.read(n.name+"-data/"+name+".standing")); got != want {
			t.Errorf("%s, but before the restart %s", got, want)
		}
	}
	var was report.Report
	if err := json.Unmarshal(last, &was); err != nil {
		t.Fatal(err)
	}
	eventually(t, "the stored block and proof at a new node", func() error {
		got := nodes["newcomer"].verdicts()
		return unless(got[1].SHA256 == was.Phases[0].RecoveredSHA256[0] && got[3].Reason == "incorrect-coding", "%+v", got)
	})
}
