package report

// Each tagged field here, and in Times and Overhead, declares a figure for all views: expectations,
// CSV files, metrics, sweeps and the page. Package internal/config/figures explains the tags.

// Light counts the final verdicts of honest light nodes, one per node and slot.
//
// DownloadBytes leaves out further copies, refusals, and groups that a node only keeps. Those show in
// [Traffic], as does what a mempool saves.
type Light struct {
	Accepted      int64   `json:"accepted" is:"verdict,expected" doc:"Light nodes' verdicts that accept."`
	Rejected      int64   `json:"rejected" is:"verdict,expected" doc:"Light nodes' verdicts that reject."`
	Undecided     int64   `json:"undecided" is:"verdict,expected,rare" shown:"3" doc:"Verdicts that light nodes never reached."`
	Fooled        int64   `json:"fooled" is:"expected" shown:"1" doc:"Acceptances of a block that is fraudulent, or that was attacked and no honest full node could decode; with chain.follow, of its descendants too."`
	FalseAlarms   int64   `json:"false_alarms" is:"expected,rare" shown:"2" doc:"Rejections of a block that nobody attacked, or of a valid one that a full node decoded before the deadline."`
	Reasons       Reasons `json:"reasons"`
	DownloadBytes int64   `json:"download_bytes" is:"expected" unit:"bytes" doc:"Mean bytes of sample replies per light node and block."`
	AcceptedFirst int64   `json:"accepted_first" is:"expected" doc:"Acceptances that a later proof overturned."`
	Late          int64   `json:"late" doc:"The undecided whose verdict was the machine's doing, not the protocol's."`
	AcceptedLate  int64   `json:"accepted_late" is:"expected,rare,optional" shown:"12" since:"6" doc:"Rejections that a retry overturned."`
}

// Verdicts counts all that were due.
func (l Light) Verdicts() int64 { return l.Accepted + l.Rejected + l.Undecided }

// Reasons splits the rejections. Each counts under the first that applies.
type Reasons struct {
	IncorrectCoding    int64 `json:"incorrect-coding,omitempty" is:"verdict,expected" doc:"Rejections for a proof of incorrect coding."`
	InvalidTransaction int64 `json:"invalid-transaction,omitempty" is:"verdict,expected" doc:"Rejections for a proof of an invalid transfer."`
	Equivocation       int64 `json:"equivocation,omitempty" is:"verdict,expected" doc:"Rejections for two signed headers in one slot."`
	Withheld           int64 `json:"withheld,omitempty" is:"verdict,expected" doc:"Rejections for a sample that was missing at the deadline."`
	Ancestor           int64 `json:"ancestor,omitempty" is:"verdict,expected" since:"6" doc:"Rejections of a block whose parent the node has not accepted."`
}

// Full counts the final verdicts of honest full nodes, one per node and slot.
type Full struct {
	Decoded   int64 `json:"decoded" is:"verdict,expected" doc:"Blocks decoded, summed over full nodes."`
	Unchecked int64 `json:"unchecked,omitempty" says:"decoded but unchecked" is:"verdict,expected,rare" shown:"4" since:"2" doc:"Blocks decoded whose transfers could not all be checked, summed over full nodes."`
	Stalled   int64 `json:"stalled" is:"verdict,expected" doc:"Blocks on which decoding stalled, summed over full nodes."`
	Fraud     int64 `json:"fraud" says:"proved fraud" is:"verdict,expected" doc:"Blocks found fraudulent, summed over full nodes."`
	Undecided int64 `json:"undecided" is:"verdict" doc:"Verdicts that full nodes never reached."`
	Orphaned  int64 `json:"orphaned,omitempty" says:"of the decoded not followed" is:"expected,rare" since:"6" doc:"Blocks decoded whose parent the node has not accepted, summed over full nodes."`
	// StalledOn splits the stalls by layer.
	StalledOn map[int]int64 `json:"stalled_on_layer,omitempty"`
}

// Oracle counts the blocks of a side chain by the ledger's final verdict.
type Oracle struct {
	Committed      int64 `json:"committed" is:"verdict,expected" shown:"5" doc:"Blocks that the ledger recorded and did not revoke."`
	Refused        int64 `json:"refused" is:"verdict,expected" shown:"6" doc:"Blocks that it never recorded."`
	Revoked        int64 `json:"revoked" is:"verdict,expected" shown:"7" doc:"Blocks that it recorded, and revoked on a proof."`
	Undecided      int64 `json:"undecided" is:"verdict,rare" shown:"8" doc:"Blocks that it never judged."`
	Retrievable    int64 `json:"retrievable" is:"expected" shown:"9" doc:"Committed blocks that a full node rebuilt byte for byte."`
	Fooled         int64 `json:"fooled" is:"expected" shown:"10" doc:"Committed blocks that are fraudulent, or not retrievable."`
	DispersedBytes int64 `json:"dispersed_bytes" is:"expected" unit:"bytes" column:"dispersed_bytes" shown:"11" doc:"Mean bytes of shares sent per block."`
}
