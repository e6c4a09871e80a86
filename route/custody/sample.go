package custody

import (
	"maps"
	"slices"

	"github.com/pcmtnet/pcmtnet/route"
)

// lastRound is the lull in which all full nodes are asked. In each before it, a missing group gets one further source.
const lastRound = 3

// search is a light node's search for its samples of one block.
type search struct {
	*groups
	route.Search
	round int
	// asked counts the sources that each group has had, and asking holds those that have not ended their answer.
	asked  map[int]int
	asking map[int][]route.Peer
}

// sample turns to the node's topics, then to linked peers that keep a group, and then to full nodes.
func (g *groups) sample(need route.Search) {
	s := &search{groups: g, Search: need, asked: map[int]int{}, asking: map[int][]route.Peer{}}
	s.OnLull(func(route.Lull) {
		s.round++
		s.ask()
	})
	s.ask()
}

// ask gives each missing group that is due its next source, with one request for each peer.
func (s *search) ask() {
	var keepers map[int][]route.Peer
	full := s.env.FullNodes()
	due := s.Missing()
	if s.round == 0 && !s.block.Late() {
		// Gossip is bringing its own groups.
		due = slices.DeleteFunc(due, func(position int) bool { return s.keeps(s.Group(position)) })
	}
	missing := s.Split(due)
	requests := map[route.Peer][][]int{}
	for _, group := range slices.Sorted(maps.Keys(missing)) {
		if keepers == nil {
			keepers = s.keepers(missing)
		}
		for _, id := range s.nextSources(group, keepers[group], full) {
			s.asking[group] = append(s.asking[group], id)
			requests[id] = append(requests[id], missing[group])
		}
	}
	for _, id := range slices.Sorted(maps.Keys(requests)) {
		s.Request(id, exchange, requests[id], func() { s.release(id, requests[id]) })
	}
}

// nextSources takes one keeper first, and then the full nodes in turn. A node that
// catches up begins with those: the keepers may have been away too, and do not catch up on groups.
func (s *search) nextSources(group int, keepers, full []route.Peer) []route.Peer {
	busy := func(id route.Peer) bool { return slices.Contains(s.asking[group], id) }
	idle := slices.DeleteFunc(slices.Clone(full), busy)
	keepers = slices.DeleteFunc(keepers, busy)
	turn := s.asked[group]
	s.asked[group]++
	keeperFirst := turn == 0 && !s.block.Late()
	if len(keepers) > 0 && (keeperFirst || len(idle) == 0) {
		return keepers[(group+turn+int(s.block.Header().Slot()))%len(keepers):][:1]
	}
	if s.round >= lastRound || len(idle) == 0 {
		return idle
	}
	return idle[(group+turn)%len(idle):][:1]
}

// keepers lists the linked light nodes by those of their groups that are missing.
func (s *search) keepers(missing map[int][]int) map[int][]route.Peer {
	keepers := map[int][]route.Peer{}
	for _, id := range s.env.LightNodes() {
		for _, group := range s.env.Groups(id) {
			if missing[group] != nil {
				keepers[group] = append(keepers[group], id)
			}
		}
	}
	return keepers
}

func (s *search) release(id route.Peer, parts [][]int) {
	for _, positions := range parts {
		group := s.Group(positions[0])
		s.asking[group] = slices.DeleteFunc(s.asking[group], func(other route.Peer) bool { return other == id })
	}
}
