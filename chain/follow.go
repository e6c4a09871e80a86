package chain

import "errors"

// MaxDepth bounds Follow.Depth.
const MaxDepth = 1 << 24

// Follow makes a rejection pass to a block's descendants.
type Follow struct {
	// Depth is how many accepted blocks a node remembers once they have left its history. It rejects a child of any older one.
	Depth int `json:"depth"`
}

func (g Genesis) validateFollow() error {
	if g.Oracle != nil && (g.Follow != nil || g.Timing.Retry != 0) {
		return errors.New("follow and timing.retry: a side chain's ledger judges its blocks; leave them out")
	}
	if err := checkRange("timing.retry", g.Timing.Retry, 0, maxDuration); err != nil || g.Follow == nil {
		return err
	}
	return checkRange("follow.depth", g.Follow.Depth, 1, MaxDepth)
}

func (g Genesis) appendFollow(b []byte) []byte {
	if g.Follow != nil {
		b = appendNumbers(appendText(b, "follow"), g.Follow.Depth)
	}
	if g.Timing.Retry != 0 {
		b = appendNumbers(appendText(b, "retry"), g.Timing.Retry)
	}
	return b
}
