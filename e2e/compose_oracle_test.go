//go:build e2e

package e2e

import (
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/report"
)

// sideChain is the testnet of docker-compose.oracle.yml.
type sideChain struct{ *testnet }

// TestOracleTestnet holds ten oracle containers to the oracle's promises. Its steps build on each other.
func TestOracleTestnet(t *testing.T) {
	n := sideChain{newTestnet(t, "")}
	n.env = append(n.env, "COMPOSE_FILE=docker-compose.oracle.yml")
	n.compose(t, "up", "-d")
	n.awaitRoles(t, committee(2))
	runSteps(t,
		step{"the script's blocks meet their fates", n.scriptMeetsItsFates},
		step{"containers are healthy and confined", n.containersAreConfined},
		step{"a killed oracle node is spared, and then needed", n.killedOracleComesBack},
		step{"a new full node rebuilds every block without the producer", n.newFullNodeRebuildsAll},
	)
}

func committee(full int) map[report.Role]int {
	return map[report.Role]int{report.Producer: 1, report.Ledger: 1, report.OracleNode: 10, report.FullNode: full}
}

func (n sideChain) scriptMeetsItsFates(t *testing.T) {
	result := awaitReport(t, n.url, "one round of the script", func(r *report.Report) error {
		_, undecided := sumUp(r)
		return unless(r.Phases[len(r.Phases)-1].Blocks > 0 && undecided == 0, "%d undecided", undecided)
	})
	for _, phase := range result.Phases {
		blocks := int64(phase.Blocks)
		want := report.Oracle{Committed: blocks, Retrievable: blocks}
		switch phase.Name {
		case "withheld", "forged votes":
			want = report.Oracle{Refused: blocks}
		case "miscoded", "double spend":
			want = report.Oracle{Revoked: blocks}
		}
		if fates(phase.Oracle) != want || phase.Full.Decoded != 2*want.Committed {
			t.Errorf("%s: %+v and %+v, want %+v", phase.Name, phase.Oracle, phase.Full, want)
		}
	}
	wantWithinFormula(t, result)
	if log := docker(t, "logs", n.containers(t, "producer")[0]); strings.Contains(log, "takes no bribe") {
		t.Errorf("some attacks were not played:\n%s", log)
	}
}

// commitsWithSilent waits for blocks that are committed though so many nodes are bribed not to vote.
func (n sideChain) commitsWithSilent(t *testing.T, nodes int) {
	t.Helper()
	wantAnswer(t, http.StatusOK, `"switched": true`, "PUT", n.url+"/api/attack", fmt.Sprintf("[corrupt_oracle: {nodes: %d, behaviour: never-vote}]", nodes))
	// The block under way may be from before the switch.
	from := n.produced(t) + 2
	awaitAnswer(t, n.url+"/api/blocks", "two commits", func(blocks []collector.Point) error {
		kept := slices.DeleteFunc(blocks, func(b collector.Point) bool { return b.Slot < uint64(from) || b.Oracle.Retrievable == 0 })
		return unless(len(kept) >= 2, "%d so far", len(kept))
	})
}

// A quorum is 6, so with 3 nodes silent the other 6 must do without the dead one, and with 4 they need it.
func (n sideChain) killedOracleComesBack(t *testing.T) {
	last := n.containers(t, "oracle-9")[0]
	docker(t, "kill", last)
	n.commitsWithSilent(t, 3)
	docker(t, "start", last)
	n.commitsWithSilent(t, 4)
	n.awaitRoles(t, committee(2))
}

var decodedPattern = regexp.MustCompile(`decoded\t\{"slot": (\d+), "sha256": "(\w+)"`)

func (n sideChain) newFullNodeRebuildsAll(t *testing.T) {
	latest := uint64(n.produced(t))
	docker(t, "stop", n.containers(t, "producer")[0])
	// The old ones go, or the new one could take the blocks from them.
	docker(t, append([]string{"rm", "-f"}, n.containers(t, "fullnode")...)...)
	n.compose(t, "up", "-d", "--no-deps", "--scale", "fullnode=1", "fullnode")
	full := n.containers(t, "fullnode")[0]

	const wellWithinHistory = 56
	committed := map[uint64]string{}
	for _, b := range n.blocks(t) {
		if b.Phase == "withheld" && b.Oracle.Committed+b.Oracle.Revoked > 0 {
			t.Errorf("slot %d was committed with a stopping set hidden", b.Slot)
		}
		if b.Oracle.Committed > 0 && b.Slot+wellWithinHistory > latest {
			committed[b.Slot] = b.Payload
		}
	}
	eventually(t, "the committed blocks", func() error {
		rebuilt := map[uint64]string{}
		for _, match := range decodedPattern.FindAllStringSubmatch(docker(t, "logs", full), -1) {
			slot, _ := strconv.ParseUint(match[1], 10, 64)
			rebuilt[slot] = match[2]
		}
		for slot, digest := range committed {
			if rebuilt[slot] != digest {
				return fmt.Errorf("slot %d has the digest %q, want %s", slot, rebuilt[slot], digest)
			}
		}
		return nil
	})
	if t.Logf("it rebuilt all %d committed blocks", len(committed)); len(committed) < 13 {
		t.Error("that is fewer than one round of the script and the steps above commit")
	}
}
