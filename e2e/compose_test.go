//go:build e2e

package e2e

import (
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/report"
)

// TestTestnet runs the compose file as a fresh clone would. Its steps build on each other.
func TestTestnet(t *testing.T) {
	n := newTestnet(t, "")
	n.compose(t, "up", "-d")
	n.awaitUp(t, 3, 20)
	runSteps(t,
		step{"rate matches the prediction", n.rateMatchesPrediction},
		step{"containers are healthy and confined", n.containersAreConfined},
		step{"a killed full node and observer come back", n.killedComeBack},
		step{"a disconnected light node catches up", n.disconnectedCatchesUp},
		step{"the page switches the attack", n.pageSwitchesAttack},
		step{"only the host switches without a token", n.switchIsGuarded},
		step{"more nodes join while it runs", n.scalesWhileRunning},
	)
}

func (n *testnet) rateMatchesPrediction(t *testing.T) {
	report := awaitReport(t, n.url, "withheld and miscoded blocks", func(r *report.Report) error {
		_, undecided := sumUp(r)
		return unless(phaseNamed(r, "withheld").Blocks >= 10 && phaseNamed(r, "miscoded").Blocks >= 3 && undecided == 0, "%d undecided", undecided)
	})
	withheld := phaseNamed(report, "withheld")
	// The draws cannot be seeded. With 150 verdicts the test tells 69% from 50% and from 85%, and errs once in 10,000.
	if d := withheld.Detection; withheld.Light.Verdicts() < 150 || d.Predicted == nil || *d.Predicted < 0.68 || *d.Predicted > 0.70 || *d.PValue < 1e-4 {
		t.Errorf("withheld: %+v, %+v", withheld.Light, d)
	}
	t.Logf("%d of %d rejected; predicted %.3f", withheld.Light.Rejected, withheld.Light.Verdicts(), *withheld.Detection.Predicted)
	if honest := phaseNamed(report, "honest"); honest.Light.Accepted == 0 || honest.Light.Rejected > 0 || withheld.Full.Decoded > 0 {
		t.Errorf("honest: %+v; withheld: %+v", honest.Light, withheld.Full)
	}
	if miscoded := phaseNamed(report, "miscoded").Light; miscoded.Reasons.IncorrectCoding != miscoded.Verdicts() {
		t.Errorf("miscoded: %+v", miscoded)
	}
	wantAnswer(t, http.StatusOK, "pcmtnet_detection_ratio", "GET", n.url+"/metrics", "")
}

func (n *testnet) containersAreConfined(t *testing.T) {
	eventually(t, "health checks", func() error {
		ill := slices.DeleteFunc(n.inspect(t), func(c container) bool { return c.service() == "init" || c.State.Health.Status == "healthy" })
		return unless(len(ill) == 0, "%d containers are not healthy", len(ill))
	})
	for _, c := range n.inspect(t) {
		service, ports := c.service(), c.HostConfig.PortBindings
		if c.Config.User != "65532:65532" {
			t.Errorf("%s runs as %q", service, c.Config.User)
		}
		if want := map[bool]string{true: "map[8080/tcp:[{127.0.0.1}]]", false: "map[]"}[service == "observer"]; fmt.Sprint(ports) != want {
			t.Errorf("%s publishes %v, want %s", service, ports, want)
		}
		for _, m := range c.Mounts {
			allowed := map[string][]string{
				"/net/key": {"init", "producer"}, "/net/script": {"init", "producer", "observer"},
				"/net/ledger": {"init", "ledger"}, "/net/oracle": {"init", "oracle"},
			}[m.Destination]
			if allowed != nil && !slices.Contains(allowed, strings.TrimRight(service, "-0123456789")) || m.Type == "bind" && (service != "init" || m.RW || filepath.Base(m.Source) != "Dockerfile") {
				t.Errorf("%s mounts %+v", service, m)
			}
		}
	}
}

// awaitWhole waits for more blocks, with no verdict missing.
func (n *testnet) awaitWhole(t *testing.T, since *report.Report, more int) *report.Report {
	t.Helper()
	before, _ := sumUp(since)
	return awaitReport(t, n.url, "every verdict", func(r *report.Report) error {
		blocks, undecided := sumUp(r)
		return unless(blocks >= before+more && undecided == 0, "%d blocks after %d, %d undecided", blocks, before, undecided)
	})
}

func (n *testnet) report(t *testing.T) *report.Report {
	t.Helper()
	return awaitReport(t, n.url, "a report", func(*report.Report) error { return nil })
}

func (n *testnet) killedComeBack(t *testing.T) {
	full, observer := n.containers(t, "fullnode")[0], n.containers(t, "observer")[0]
	name, before := nodeName(t, full), n.report(t)
	docker(t, "kill", full, observer)
	killedAt := n.produced(t)
	eventually(t, "blocks without them", func() error { return unless(n.produced(t) >= killedAt+4, "too few") })
	docker(t, "start", observer, full)

	settled, _ := sumUp(before)
	if kept, _ := sumUp(n.report(t)); kept < settled {
		t.Errorf("the observer had %d blocks, and came back with %d", settled, kept)
	}
	n.awaitWhole(t, before, killedAt+6-settled)
	n.awaitUp(t, 3, 20)
	if now := nodeName(t, full); now != name {
		t.Errorf("%s came back as %s", name, now)
	}
	blocks := n.blocks(t)
	for slot := killedAt - 4; slot <= killedAt+6; slot++ {
		i := slices.IndexFunc(blocks, func(b collector.Point) bool { return b.Slot == uint64(slot) })
		if i < 0 {
			t.Fatalf("slot %d is lost", slot)
		}
		if b := blocks[i]; b.Light.Verdicts() != 20 || b.Full.Decoded+b.Full.Stalled+b.Full.Fraud+b.Full.Undecided != 3 {
			t.Errorf("slot %d has not one verdict per node: %+v, %+v", slot, b.Light, b.Full)
		}
	}
}

func (n *testnet) disconnectedCatchesUp(t *testing.T) {
	light, p2p := n.containers(t, "lightnode")[0], n.name+"_p2p"
	wantAnswer(t, http.StatusOK, `"switched": true`, "PUT", n.url+"/api/attack", "[miscode: {layer: 2}]")
	const phase = "switched: miscode a parity symbol of layer 2"
	docker(t, "network", "disconnect", p2p, light)
	n.awaitDown(t, nodeName(t, light))
	away := awaitReport(t, n.url, "the node's verdicts to be missed", func(r *report.Report) error {
		return unless(phaseNamed(r, phase).Light.Undecided >= 2, "%+v", phaseNamed(r, phase).Light)
	})
	if len(away.Warnings) > 0 {
		t.Errorf("a node that is cut off was blamed on the machine: %v", away.Warnings)
	}
	eventually(t, "the node to be unhealthy", func() error {
		out, _ := inRepo(nil, "docker", "exec", light, "pcmtnet", "health", "127.0.0.1:9090")
		return unless(strings.Contains(out, "unhealthy"), "%s", out)
	})
	docker(t, "network", "connect", "--alias", "p2p-light", p2p, light)
	if got := phaseNamed(n.awaitWhole(t, away, 2), phase); got.Light.Reasons.IncorrectCoding != int64(20*got.Blocks) {
		t.Errorf("after catching up: %d blocks, %+v", got.Blocks, got.Light)
	}
	n.awaitUp(t, 3, 20)
}

func (n *testnet) pageSwitchesAttack(t *testing.T) {
	switchAttackOnPage(t, openPage(t, n.url), "equivocate")
	awaitReport(t, n.url, "rejections for equivocation", func(r *report.Report) error {
		got := phaseNamed(r, "switched: equivocate")
		return unless(got.Blocks >= 2 && got.Light.Reasons.Equivocation == int64(20*got.Blocks), "%d blocks, %+v", got.Blocks, got.Light)
	})
}

func (n *testnet) switchIsGuarded(t *testing.T) {
	attack := n.url + "/api/attack"
	wantAnswer(t, http.StatusForbidden, "origins", "PUT", attack, "[]", "Origin", "http://elsewhere.test")
	wantAnswer(t, http.StatusForbidden, "Host", "PUT", attack, "[]", "Host", "elsewhere.test")
	wantAnswer(t, http.StatusBadRequest, "no layer 9", "PUT", attack, "[miscode: {layer: 9}]")
	wantAnswer(t, http.StatusOK, "equivocate", "GET", attack, "")

	// Another container, with the genesis but no token.
	dir := readableDir(t)
	docker(t, "cp", n.containers(t, "observer")[0]+":/net/genesis.json", dir)
	image, _ := sharedImage()
	stranger := n.name + "-stranger"
	defer docker(t, "rm", "-f", stranger)
	docker(t, "run", "-d", "--name", stranger, "--network", n.name+"_events", "--dns=127.0.0.1", "-v", dir+":/net:ro", image,
		"lightnode", "--dir=/net", "--producer=", "--full=", "--observer=http://observer:8080")
	eventually(t, "a refusal", func() error {
		return unless(strings.Contains(docker(t, "logs", stranger), "401 Unauthorized"), "none yet")
	})
	n.awaitUp(t, 3, 20)

	wantAnswer(t, http.StatusOK, `"switched": false`, "DELETE", attack, "")
}

func (n *testnet) scalesWhileRunning(t *testing.T) {
	n.compose(t, "up", "-d", "--scale", "fullnode=5", "--scale", "lightnode=24")
	n.awaitUp(t, 5, 24)
	awaitAnswer(t, n.url+"/api/blocks", "a block that all nodes judged", func(blocks []collector.Point) error {
		settled := slices.DeleteFunc(blocks, func(b collector.Point) bool { return !b.Settled })
		b := settled[len(settled)-1]
		return unless(b.Light.Accepted+b.Light.Rejected == 24 && b.Full.Decoded+b.Full.Stalled+b.Full.Fraud == 5, "%+v, %+v", b.Light, b.Full)
	})
}

// The tests leave Docker's swarm mode alone, so this only reads the stack files as Docker does.
func TestStackPublishesOnlyWhenAsked(t *testing.T) {
	stack := []string{"stack", "config", "-c", "deploy/stack.yml", "-c", "deploy/stack.payload.yml"}
	for want, args := range [][]string{stack, append(stack, "-c", "deploy/stack.publish.yml")} {
		if got := strings.Count(docker(t, args...), "published:"); got != want {
			t.Errorf("%v publishes %d ports, want %d", args, got, want)
		}
	}
}

// readableDir can be read by the containers' user.
func readableDir(t *testing.T) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "my scenarios")
	if err := os.Mkdir(dir, 0o755); err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestTestnetPlaysAHostsScenario(t *testing.T) {
	w := workplace{t: t, dir: readableDir(t)}
	payload := []byte(strings.Repeat(rand.Text(), 1000))
	w.write("block.bin", payload)
	w.write("mine.yaml", []byte(smallNetwork+"payload: {file: block.bin}\nphases: [{name: mine}]"))
	root, _ := filepath.Abs(repoRoot)
	relative, _ := filepath.Rel(root, w.path("mine.yaml"))
	n := newTestnet(t, relative)
	n.compose(t, "up", "-d", "--scale", "fullnode=1", "--scale", "lightnode=1")
	digest := fmt.Sprintf("%x", sha256.Sum256(payload))
	awaitReport(t, n.url, "the payload's digest", func(r *report.Report) error {
		got := phaseNamed(r, "mine")
		return unless(slices.Equal(got.RecoveredSHA256, []string{digest}) && got.Light.Accepted > 0 && r.Samples == 5, "%+v", got.Figures)
	})
	for _, c := range n.inspect(t) {
		for _, m := range c.Mounts {
			if m.Type == "bind" && (c.service() != "init" || m.Source != w.dir || m.RW) {
				t.Errorf("%s mounts %+v", c.service(), m)
			}
		}
	}

	// Compose v2 takes no absolute path.
	same := "./" + relative
	if strings.HasPrefix(n.compose(t, "version", "--short"), "1.") {
		same = w.path("mine.yaml")
	}
	for scenario, want := range map[string]string{
		same:                   "already holds",
		"tour":                 "docker-compose down -v",
		"scenarios/tour.yaml":  "docker-compose down -v",
		"testnet-oracle":       "docker-compose.oracle.yml",
		"scenarios/other.yaml": "no such file",
	} {
		out, err := compose(append(n.env, "SCENARIO="+scenario), "run", "--rm", "-T", "init")
		if !strings.Contains(out, want) || (err == nil) != (scenario == same) {
			t.Errorf("SCENARIO=%s: %v, %q; want %q", scenario, err, out, want)
		}
	}
}
