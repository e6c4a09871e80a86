package sweep

// blobsFinding plays a tenth of the nodes of mainnet, since it takes hundreds of runs.
func blobsFinding() Builtin {
	// The builder's link bounds the first of these points, and the stakers' links the second.
	homeCells := []string{"builder=home", "messages=cells", "private=4"}
	centreColumns := []string{"builder=data-centre", "messages=columns", "private=4"}
	variations := []Variation{
		{"80% of blobs known", homeCells, []string{"mempool.known=80%"}},
		{"99% of blobs known", homeCells, []string{"mempool.known=99%"}},
	}
	for _, o := range []Option{
		{"published after 1 s", []string{"compute.build=1s"}},
		{"one core", []string{"compute.verify=3.5ms", "compute.verify_cell=210us", "compute.rebuild_blob=320ms"}},
		{"stakers at 100 and 50 Mbit/s", []string{"network.light.down=100Mbit", "network.light.up=50Mbit"}},
		{"supernodes at 200 Mbit/s", []string{"network.classes.supernodes.down=200Mbit", "network.classes.supernodes.up=200Mbit"}},
		{"supernodes with 99.5% of the stake", []string{"network.classes.supernodes.stake=3500"}},
		{"supernodes with 64% of the stake", []string{"network.classes.supernodes.stake=32"}},
		{"40 peers", []string{"network.topology.peers=40"}},
		{"40 ms more on each hop", []string{"network.latency=20ms"}},
		{"slow start", []string{"network.slow_start=true"}},
		{"nodes ask after 1 s", []string{"timing.ask_after=1s"}},
	} {
		variations = append(variations, Variation{o.Label, homeCells, o.Sets}, Variation{o.Label, centreColumns, o.Sets})
	}
	return Builtin{
		Name:        "blobs",
		Description: "How many blobs Ethereum can carry: the most with which 99% of the stake has its samples within 4 s, on a tenth of mainnet's nodes.",
		Scenario:    "mainnet", Engine: "discrete", Repeats: 3,
		Sets: []string{"nodes.light=900", "nodes.full=300", "phases.withheld=null", "phases.targeted=null"},
		Choices: []Choices{
			{"builder", []Option{
				{"home", []string{"network.producer.up=50Mbit", "network.producer.down=100Mbit"}},
				{"data-centre", []string{"network.producer.up=1Gbit", "network.producer.down=1Gbit"}},
			}},
			{"messages", []Option{{"columns", []string{"gossip.partial=false"}}, {"cells", []string{"gossip.partial=true"}}}},
			{"private", []Option{{"0", []string{"mempool.private=0"}}, {"4", []string{"mempool.private=4"}}}},
		},
		// Finer steps would be lost in the spread over seeds.
		Bisect:     "payload.blobs=4..16,18..40:2,44..96:4,104..256:8",
		Variations: variations,
	}
}

// schemesFinding is the same question for each scheme and route. Every block has private blobs, so all of it must travel.
func schemesFinding() Builtin {
	// PeerDAS's 8 columns give these odds against a producer that does not know them. Hashing is not charged: mainnet's times are those of KZG.
	hashed := func(tree string) []string {
		return []string{"tree=" + tree, "sampling={confidence: 0.997}", "compute=null"}
	}
	return Builtin{
		Name:        "schemes",
		Description: "The most blobs that four schemes carry within 4 s at the same odds, by gossip and by pull, on a tenth of mainnet's nodes.",
		Scenario:    "mainnet", Engine: "discrete", Repeats: 3,
		Sets: []string{"nodes.light=900", "nodes.full=300", "phases.withheld=null", "phases.targeted=null", "mempool.private=4"},
		Choices: []Choices{{"scheme", []Option{
			{"prpcmt", hashed("{auto: true, scheme: prpcmt}")},
			{"rspcmt", hashed("{auto: true, scheme: rspcmt}")},
			{"peerdas", []string{"tree={scheme: peerdas}"}},
			{"celestia", hashed("{scheme: celestia}")},
		}}},
		Vary: []string{"route=custody,pull"},
		// 15 and 61 blobs fill Celestia's squares.
		Bisect: "payload.blobs=8,12,15,20..56:4,61,64..128:8,144..256:16",
		// The next square takes minutes for a run, and a node with 32 groups cannot download them in 4 s.
		Caps: map[string][]Cap{"scheme": {{"celestia", "61"}}},
	}
}
