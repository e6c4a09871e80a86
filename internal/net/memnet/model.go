package memnet

import (
	"encoding/binary"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/net/timeline"
)

// Model is the links of a network, on a clock that is handed in. It has no lock, and nothing in it waits.
type Model struct {
	seed    uint64
	clock   *timeline.Queue
	regions [][]time.Duration
	dials   map[[2]int]uint64
	// stagger is nil where packets that are due together may arrive together.
	stagger *stagger
	// spare segments are kept from the garbage collector, each of whose runs scans the stacks of all hosts.
	spare *segment
}

// NewModel returns one whose jitter and losses follow from seed.
func NewModel(seed uint64, clock *timeline.Queue) *Model {
	return &Model{seed: seed, clock: clock, dials: map[[2]int]uint64{}}
}

func (m *Model) now() time.Duration { return m.clock.Now() }

// Access is a host's link, which all its connections share.
type Access struct {
	model    *Model
	index    int
	link     Link
	up, down *shaper

	// received is what its wires had brought when it last asked. Those that are arriving may have brought more.
	received int64
	arriving []*Wire
}

// NewAccess makes the link of the host with an index.
func (m *Model) NewAccess(index int, link Link) (*Access, error) {
	if err := link.check(); err != nil {
		return nil, err
	}
	if err := m.checkRegion(link.Region); err != nil {
		return nil, err
	}
	return &Access{model: m, index: index, link: link, up: newShaper(m, link.Up), down: newShaper(m, link.Down)}, nil
}

// DialTime is how long a dial takes that begins now: as with TCP, one round trip, and a second
// or more for each packet lost. The far end is nil if there has never been a host at the index.
func (a *Access) DialTime(index int, far *Access) time.Duration {
	m, link := a.model, Link{Region: a.link.Region}
	if far != nil {
		link = far.link
	}
	took := m.latency(a.link, link) + m.latency(link, a.link)
	if loss := max(a.link.Loss, link.Loss); loss > 0 {
		ip := ipOf(index).As4()
		pair := mix(m.seed, uint64(a.index)<<32|uint64(binary.BigEndian.Uint32(ip[:])))
		took += synDelay(mix(pair, uint64(m.now())), loss)
	}
	return took
}

// RoundTrip is the time there and back, without jitter or queues.
func (a *Access) RoundTrip(far *Access) time.Duration {
	return a.model.latency(a.link, far.link) + a.model.latency(far.link, a.link)
}

// countDial numbers the connections from one index to another, so that each has losses of its own.
func (m *Model) countDial(from, to int) uint64 {
	pair := [2]int{from, to}
	m.dials[pair]++
	return m.dials[pair]
}
