package sweep

// findings are the built-in sweeps of docs/findings.md.
func findings() []Builtin {
	const starved = "withhold: {pattern: all, from: full}"
	return []Builtin{{
		Name:        "ethereum",
		Description: "Three schemes in Ethereum's place: 21 blobs' worth of data on one custody network, sampled for the odds of PeerDAS.",
		Scenario:    "peerdas", Engine: "thin", Repeats: 5,
		Sets: []string{
			// This shape suits the polar tree on this route, which sends a reply for each group where tree: auto assumes one.
			// The other two take theirs from the payload, which fills only a third of Celestia's square.
			"tree={k: 256, rate: 0.5}", "nodes.light=400", "payload.random=2666496", "sampling={confidence: 0.997}", "compute=measured",
			"timing.sample_timeout=30s", "phases=[{name: honest, blocks: 1, expect: {rejected: 0, undecided: 0}}]",
		},
		Vary:  []string{"tree.scheme=prpcmt,celestia,peerdas"},
		Marks: []Mark{{Plot: sampledFile, Value: 4, Label: "attesters decide"}},
	}, {
		Name:        "public-custody",
		Description: "The price of public custody: nodes that a producer fools when it knows their 8 columns, and when they draw 8 in private.",
		Scenario:    "targeted", Engine: "model", Repeats: 20,
		Sets: []string{
			"tree={scheme: peerdas}", "custody={groups: 128, per_node: 8}", "sampling.count=8",
			"phases=[{name: targeted, blocks: 10, attacks: [withhold: {pattern: targeted}], expect: {decoded: 0}}]",
		},
		Vary: []string{"nodes.light=1000,2000,3000,5000,7000,10000", "sampling.strategy=custody,uniform"},
	}, {
		Name:        "rebuilding",
		Description: "Light nodes that rebuild a Celestia square of side 16 from 20 samples each, with nothing withheld and with a barely recoverable square.",
		Scenario:    "recover", Engine: "model",
		Sets: []string{
			"tree={scheme: celestia, k: 256}", "sampling.count=20",
			"phases=[{name: nothing-withheld, blocks: 10000, attacks: [" + starved + "]}, " +
				"{name: barely-recoverable, blocks: 10000, attacks: [" + starved + ", withhold: {spare: 1}]}]",
		},
		Vary: []string{"nodes.light=19..26,30,40,60,63,66,69,100,150,230,300"},
		Marks: []Mark{
			{Plot: "recovery", Phase: "nothing-withheld", Key: "nodes.light", Value: 24, Label: "24: celestia-node", Published: true},
			{Plot: "recovery", Key: "nodes.light", Value: 69, Label: "69: Al-Bassam et al.", Published: true},
			{Plot: "recovery", Phase: "barely-recoverable", Key: "nodes.light", Value: 230, Label: "230: celestia-node", Published: true},
		},
	}, {
		Name:        "tolerance",
		Description: "Tolerating misses: false alarms on honest blocks under loss and tight deadlines, and the samples that keep the odds of PeerDAS.",
		Scenario:    "peerdas", Engine: "thin", Repeats: 3,
		Sets: []string{
			// Empty blobs take as many bytes as full ones, and their proofs are computed only once in a run.
			"payload.random=0", "tree.symbol_size=43008",
			"nodes.light=100", "sampling={confidence: 0.997}", "phases=[{name: honest, blocks: 3}]",
		},
		Vary: []string{"network.light.loss=1%,3%", "timing.sample_timeout=3s,4s", "sampling.tolerate=0,1,2,4"},
	}, blobsFinding(), schemesFinding(), sybilsFinding(), branchesFinding()}
}
