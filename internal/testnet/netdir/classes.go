package netdir

import (
	"crypto/sha256"
	"encoding/binary"
	"math"
	"slices"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/run/plan"
)

// rounding is how far shares may be from adding up to 1. No place of a node is so close to 1.
const rounding = 1e-12

// Class is a Share of the light nodes, which keep so many Groups.
type Class struct {
	Groups int     `json:"groups"`
	Share  float64 `json:"share"`
}

// Classes hands out numbers of groups to light nodes, which may all be started alike.
type Classes []Class

// classesOf leaves out the light nodes that keep as many groups as the genesis says.
func classesOf(p *plan.Plan) (classes Classes) {
	for _, k := range p.Keepings {
		if k.Custody.PerNode != p.Custody.PerNode {
			classes = append(classes, Class{k.Custody.PerNode, float64(k.Nodes) / float64(p.LightNodes())})
		}
	}
	return classes
}

// GroupsOf returns the number of groups of a node's class, or 0 if it has none. That follows
// from its id, so it lasts across restarts, and others know it before they dial.
func (classes Classes) GroupsOf(id peer.ID) int {
	// The groups themselves follow from another hash of the id.
	digest := sha256.Sum256([]byte("class/" + id))
	place := float64(binary.BigEndian.Uint32(digest[:])) / (math.MaxUint32 + 1)
	for _, class := range classes {
		place -= class.Share
		if place < 0 {
			return class.Groups
		}
	}
	return 0
}

// Counts lists all that GroupsOf can return.
func (classes Classes) Counts() (counts []int) {
	for _, class := range classes {
		counts = append(counts, class.Groups)
	}
	if classes.unclassed() > rounding {
		counts = append(counts, 0)
	}
	return counts
}

// unclassed is the share of the nodes that no class takes.
func (classes Classes) unclassed() float64 {
	left := 1.0
	for _, class := range classes {
		left -= class.Share
	}
	return left
}

func (classes Classes) valid() bool {
	empty := func(class Class) bool { return class.Share <= 0 }
	return !slices.ContainsFunc(classes, empty) && classes.unclassed() >= -rounding
}
