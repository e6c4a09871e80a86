package sweep

import (
	"fmt"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
)

// sybilsFinding plays a tenth of the nodes of mainnet, as blobsFinding does.
func sybilsFinding() Builtin {
	const attack = "phases.crowded.attacks.sybils."
	every := strings.ReplaceAll(fmt.Sprint(sets.Upto(128)), " ", ",")
	return Builtin{
		Name:        "crowding",
		Description: "Sybils on one column and on all: the stake that misses its deadline on a tenth of mainnet's nodes, with and without a miss tolerated.",
		Scenario:    "mainnet", Engine: "discrete", Repeats: 3,
		Sets: []string{"nodes.light=900", "nodes.full=300", "phases=[{name: crowded, attacks: [sybils: {}]}]"},
		Choices: []Choices{{"columns", []Option{
			{"one", []string{attack + "groups=[3]"}},
			{"all", []string{attack + "groups=" + every}},
		}}},
		Vary: []string{"sampling.tolerate=0,1", attack + "nodes=1000,3000,10000,30000,100000"},
	}
}

func branchesFinding() Builtin {
	const attacks = "phases.branch.attacks="
	return Builtin{
		Name:        "branches",
		Description: "Twenty blocks on a withheld one: who follows them if nodes judge each block alone, follow a chain, or also retry.",
		Scenario:    "branch", Engine: "discrete", Repeats: 10,
		Sets: []string{"nodes.light=300", "sampling={confidence: 0.99}", "phases=[{name: branch, blocks: 20}]"},
		Choices: []Choices{
			{"first-block", []Option{
				{"lost", []string{attacks + "[withhold, extend]"}},
				{"released", []string{attacks + "[withhold, release: {after: 20s}, extend]"}},
				{"miscoded-and-released", []string{attacks + "[withhold, miscode, release: {after: 20s}, extend]"}},
			}},
			{"rule", []Option{
				{"alone", []string{"chain={}"}},
				{"follow", []string{"chain={follow: true}"}},
				{"follow-and-retry", []string{"chain={follow: true, retry: 1m}"}},
			}},
		},
	}
}
