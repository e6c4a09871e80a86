package sweep

// blobsFinding plays a tenth of the nodes of mainnet, since it takes hundreds of runs.
func blobsFinding() Builtin {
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
		Bisect: "payload.blobs=4..16,18..40:2,44..96:4,104..256:8",
	}
}
