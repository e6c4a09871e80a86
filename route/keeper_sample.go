package route

import (
	"maps"
	"slices"
)

// lastRound is the lull in which all full nodes are asked. In each before it, a missing group gets one further source.
const lastRound = 3

// groupSearch is a light node's search for its samples of one block.
type groupSearch struct {
	*Keeper
	Search
	block   Block
	seekOwn func(lulls int) bool
	round   int
	// asked counts the sources that each group has had, and asking holds those that have not ended their answer.
	asked  map[int]int
	asking map[int][]Peer
}

// Sample is for a light node's Want. For each group that holds some of its positions, the node asks a linked
// keeper first. In each of the next two lulls it asks another full node, and from then on all of them.
//
// seekOwn is called at the start and in each lull, with their number so far. While it returns
// true, the node leaves its own groups to the route.
func (h *Holding) Sample(need Search, seekOwn func(lulls int) bool) {
	h.awaitOwn()
	s := &groupSearch{Keeper: h.keeper, Search: need, block: h.block, seekOwn: seekOwn, asked: map[int]int{}, asking: map[int][]Peer{}}
	s.OnLull(func(Lull) {
		s.round++
		s.ask()
	})
	s.ask()
}

// ask gives each missing group that is due its next source, with one request for each peer.
func (s *groupSearch) ask() {
	var keepers map[int][]Peer
	full := s.env.FullNodes()
	due := s.Missing()
	if s.seekOwn(s.round) {
		due = slices.DeleteFunc(due, func(position int) bool { return s.Keeps(s.custody.Group(position)) })
	}
	missing := s.custody.Split(due)
	requests := map[Peer][][]int{}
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
		s.Request(id, groupsExchange, requests[id], func() { s.release(id, requests[id]) })
	}
}

// nextSources takes one keeper first, and then the full nodes in turn. A node that
// catches up begins with those: the keepers may have been away too, and do not catch up on groups.
func (s *groupSearch) nextSources(group int, keepers, full []Peer) []Peer {
	busy := func(id Peer) bool { return slices.Contains(s.asking[group], id) }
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
func (s *groupSearch) keepers(missing map[int][]int) map[int][]Peer {
	keepers := map[int][]Peer{}
	for _, id := range s.env.LightNodes() {
		for _, group := range s.env.Groups(id) {
			if missing[group] != nil {
				keepers[group] = append(keepers[group], id)
			}
		}
	}
	return keepers
}

func (s *groupSearch) release(id Peer, parts [][]int) {
	for _, positions := range parts {
		group := s.custody.Group(positions[0])
		s.asking[group] = slices.DeleteFunc(s.asking[group], func(other Peer) bool { return other == id })
	}
}
