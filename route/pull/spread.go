package pull

import (
	"hash/crc32"
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/route"
)

// spread is a node's part in the spreading of one block.
type spread struct {
	*node
	*route.Holding
	block route.Block
	// groups are the node's own, in their order.
	groups []group
	// links are in the order in which they became known.
	links  []*link
	linkTo map[route.Peer]*link
	// usualRoundTrip is the median of theirs.
	usualRoundTrip time.Duration

	asking
	sending
	offering
}

// group is one of the node's own.
type group struct {
	number, index int
	held          bool
	// batch is nil until the node holds it, and again once the block is old. checksum is that of the producer's.
	batch    []byte
	checksum uint32
	wanted
	owed
}

func newSpread(n *node, b route.Block) *spread {
	s := &spread{node: n, Holding: n.Keeper.Open(b), block: b, groups: make([]group, len(n.Own())), linkTo: map[route.Peer]*link{}}
	for i, number := range n.Own() {
		s.groups[i] = group{number: number, index: i}
	}
	s.meetPeers()
	return s
}

// own returns nil for a group that the node does not keep.
func (s *spread) own(number int) *group {
	if at, kept := slices.BinarySearch(s.Own(), number); kept {
		return &s.groups[at]
	}
	return nil
}

// Have spreads the producer's groups, or those that never came to a full node that has rebuilt them.
func (s *spread) Have() {
	if s.env.Role == route.Producer {
		s.produce()
		return
	}
	rebuilt := s.Decoded()
	for i := range s.groups {
		s.hold(&s.groups[i])
	}
	for _, number := range rebuilt {
		s.offer(s.own(number))
	}
	s.act()
}

// produce spreads the groups that are to be had whole. They start together, so that every
// group's first copy leaves before any second one. A slow one holds up no others.
func (s *spread) produce() {
	left := len(s.groups)
	gathering := true
	s.block.After(s.env.Lag, func() {
		gathering = false
		s.act()
	})
	for i := range s.groups {
		g := &s.groups[i]
		positions := s.Positions(g.number)
		s.block.Batch(positions, func(held []int, batch []byte) {
			left--
			if slices.Equal(held, positions) {
				s.produced(g, batch)
			}
			if left == 0 || !gathering {
				s.act()
			}
		})
	}
}

// produced starts over with a group unless the producer has announced the same bytes before.
func (s *spread) produced(g *group, batch []byte) {
	checksum := crc32.ChecksumIEEE(batch)
	if g.held && checksum == g.checksum {
		return
	}
	g.held = true
	g.checksum = checksum
	s.keep(g, batch)
	for _, l := range s.links {
		l.marks[g.index] &^= sent | told
	}
	g.pushes = s.env.Custody.Copies
	s.offer(g)
}

func (s *spread) Want(search route.Search) {
	if s.env.Role == route.Full {
		search.Promise(s.awaitsAnswer)
		s.Recover(search)
		return
	}
	// Offers that were made before the node came, or before its last search ended, are over.
	spreading := !s.block.Late() && !s.searched
	s.searched = true
	s.Sample(search, func(lulls int) bool {
		if spreading && lulls > 0 {
			s.query(lulls)
		}
		return spreading
	})
}

func (s *spread) Receive(m *route.Message) {
	if m.Kind == route.GroupKind {
		s.receiveGroup(m)
		return
	}
	n, err := decodeNotice(m.Data, s.env.Custody.Groups)
	if err != nil {
		m.Reject(err)
		return
	}
	l := s.link(m.From)
	s.noteChatter(l, len(m.Data))
	s.forOwn(n.held, l, s.takeOffer)
	s.forOwn(n.withdrawn, l, s.takeWithdrawal)
	s.forOwn(n.asked, l, s.takeRequest)
	if n.query {
		s.takeQuery(l)
	}
	s.act()
}

// forOwn skips other groups without blame, since a peer may not know yet which ones this node keeps.
func (s *spread) forOwn(numbers []int, from *link, take func(*link, *group)) {
	for _, number := range numbers {
		if g := s.own(number); g != nil {
			take(from, g)
		}
	}
}

// receiveGroup passes a group on only once it has verified.
func (s *spread) receiveGroup(m *route.Message) {
	g := s.own(m.Topic)
	if g == nil || s.env.Role == route.Producer {
		return
	}
	// A group from the node itself was made from its mempool.
	var from *link
	if m.From != s.env.Self {
		from = s.link(m.From)
		s.arrived(from, g)
	}
	if g.held {
		return
	}
	g.verifying++
	m.Verify(s.Positions(g.number), m.Data, func(err error) {
		g.verifying--
		if from != nil {
			s.judge(from, err == nil)
		}
		if err != nil {
			s.ask(g)
		} else if !g.held {
			s.takeNews(g, m)
		}
		s.act()
	})
}

func (s *spread) takeNews(g *group, m *route.Message) {
	m.Pass()
	s.Add(g.number)
	s.hold(g)
	s.keep(g, m.Data)
	if m.From == s.env.Producer {
		g.pushes = relayedPushes
	}
	s.offer(g)
}

// act ends each step. Notices go first, since they are small and would wait behind a group.
func (s *spread) act() {
	s.sendNotices()
	s.sendGroups()
	s.makeOffers()
}

func (s *spread) since(t time.Time) time.Duration { return s.env.Now().Sub(t) }
