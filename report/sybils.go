package report

// Sybils says what they did to the groups. It counts each light node once for each block, and leaves out the groups that the producer withheld.
type Sybils struct {
	Nodes int `json:"nodes"`
	// Groups has those that they claim, and any other that a light node missed, ascending.
	Groups []SybilGroup `json:"groups"`
	// Unclaimed is the Gossip of all groups that they do not claim.
	Unclaimed *StakeTimes `json:"unclaimed_gossip"`
}

// SybilGroup is one group among Sybils.
type SybilGroup struct {
	Group   int  `json:"group"`
	Claimed bool `json:"claimed"`
	// Missed counts the light nodes that lacked a sample of it at their deadline.
	Missed int64 `json:"missed"`
	// Gossip is when gossip brought it to the light nodes that keep it, each of which weighs 1. It is nil if that is not known of any.
	Gossip *StakeTimes `json:"gossip"`
	// HonestKeepers counts those nodes by their links to honest keepers of a claimed group, full nodes among them.
	HonestKeepers map[int]int64 `json:"honest_keepers,omitempty"`
}
