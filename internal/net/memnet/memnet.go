package memnet

import (
	"fmt"
	"math"
	"net/netip"
	"sync"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/net/timeline"
	"github.com/pcmtnet/pcmtnet/internal/net/wait"
)

// Link is one host's access link.
type Link struct {
	// Latency and Jitter are one-way. Between two hosts the larger of each
	// applies, but see SetRegions; jitter is uniform and keeps the order within a connection.
	Latency, Jitter time.Duration
	// Up and Down are in bytes per second, 0 meaning unlimited. The
	// connections that have something to move share them equally.
	Up, Down float64
	// Loss is the share of packets that are lost, from 0 to 0.5. Between two
	// hosts the larger applies, in both directions. It costs time, never bytes.
	Loss float64
	// SlowStart has a connection begin with a small window, and return to it
	// after a pause. It applies if either end has it.
	SlowStart bool
	// Region is the host's row and column in the table of SetRegions, and 0 without one.
	Region int
}

// maxLoss is where a timeout doubles as fast as its odds halve, so that the mean wait has no bound.
const maxLoss = 0.5

func (l Link) check() error {
	if l.Latency < 0 || l.Jitter < 0 {
		return fmt.Errorf("memnet: latency %v and jitter %v must not be negative", l.Latency, l.Jitter)
	}
	for _, rate := range []float64{l.Up, l.Down} {
		if rate < 0 || math.IsNaN(rate) {
			return fmt.Errorf("memnet: bandwidth is %v; give bytes per second, or 0 for no limit", rate)
		}
	}
	if l.Loss < 0 || l.Loss > maxLoss || math.IsNaN(l.Loss) {
		return fmt.Errorf("memnet: loss is %v; give a share of packets from 0 to %v", l.Loss, maxLoss)
	}
	return nil
}

// Network joins endpoints. It must be used from one clock only: the real one
// or a single bubble's.
//
// It is a Model behind one lock and one timer, with no goroutine of its own, so an idle network costs nothing.
type Network struct {
	mu        sync.Mutex // never held while time passes
	model     *Model
	endpoints map[netip.Addr]*Endpoint
	epoch     time.Time
	// On the real clock timers ring late. Handling each of the alarms as of its
	// due time keeps the lateness from adding up to lost bandwidth.
	alarms  timeline.Queue
	timer   *time.Timer
	timerAt time.Duration
}

// never is the timerAt of a timer that is not running.
const never = timeline.Never

// New returns an empty network whose jitter and losses follow from seed.
func New(seed uint64) *Network {
	n := &Network{endpoints: make(map[netip.Addr]*Endpoint), timerAt: never}
	n.model = NewModel(seed, &n.alarms)
	n.model.stagger = &stagger{}
	return n
}

// lock takes the network and brings it up to the present.
func (n *Network) lock() {
	n.mu.Lock()
	n.catchUp()
}

func (n *Network) catchUp() {
	if n.epoch.IsZero() {
		n.epoch = time.Now() // not in New, which may be called outside the bubble
	}
	n.alarms.Advance(time.Since(n.epoch))
}

// unlock releases the network, with the timer set for its next event.
func (n *Network) unlock() {
	n.arm()
	n.mu.Unlock()
}

// wait is wait.On for a caller that holds the network. Unlike a mutex, a
// sync.Cond lets virtual time advance.
func (n *Network) wait(cond *sync.Cond, deadline time.Time) {
	n.arm()
	wait.On(cond, deadline)
	n.catchUp()
}

func (n *Network) arm() {
	next, waiting := n.alarms.Next()
	if !waiting || next >= n.timerAt {
		return
	}
	n.timerAt = next
	// Not Reset: moving a pending timer makes the runtime walk all the timers
	// of a bubble, which at every packet is quadratic in the number of hosts.
	if n.timer != nil {
		n.timer.Stop()
	}
	n.timer = time.AfterFunc(next-n.alarms.Now(), n.ring)
}

func (n *Network) ring() {
	n.lock()
	n.timerAt = never
	n.unlock()
}
