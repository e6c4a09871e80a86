package director

import (
	"math"
	"sync"

	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/peer"
)

// Env is what the attacker gets from the place where it runs.
type Env struct {
	// NewHost makes the host of a dishonest node.
	NewHost func() (host.Host, error)
	// LightNumber, if set, gives a light node's number, so that "the first N" are the
	// same nodes in every run. Otherwise they are the first to ask for a block.
	LightNumber func(peer.ID) (int, bool)
	// Introduce, if set, has light nodes take these for full nodes of theirs, in place of the last:
	// each one of the posers, and some one of the accomplices.
	Introduce func(posers, accomplices []peer.AddrInfo)
}

func (e Env) introduce(posers, accomplices []peer.AddrInfo) {
	if e.Introduce != nil {
		e.Introduce(posers, accomplices)
	}
}

// numbering numbers the light nodes that ask for one block.
func (e Env) numbering() func(peer.ID) int {
	if e.LightNumber != nil {
		return func(id peer.ID) int {
			if number, ok := e.LightNumber(id); ok {
				return number
			}
			return math.MaxInt
		}
	}
	var mu sync.Mutex
	arrived := map[peer.ID]int{}
	return func(id peer.ID) int {
		mu.Lock()
		defer mu.Unlock()
		if _, known := arrived[id]; !known {
			arrived[id] = len(arrived)
		}
		return arrived[id]
	}
}
