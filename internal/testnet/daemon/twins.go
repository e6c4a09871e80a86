package daemon

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/event"
	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/multiformats/go-multiaddr"
	"github.com/multiformats/go-multistream"
	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/internal/net/p2p"
	"github.com/pcmtnet/pcmtnet/internal/net/peerid"
)

const (
	// processProtocol answers with the process's id. A request that is not
	// empty lists the addresses at which the asker saw the process's key.
	processProtocol = "/pcmtnet/process/1"
	maxReportBytes  = 512
	askTime         = 10 * time.Second
	// maxTwinWarnings is how many peers are warned of in one remindTime.
	maxTwinWarnings = 16

	peerKeyTwice     = "two running processes use one key"
	ownKeyTwice      = "another running process uses this node's key"
	reportedKeyTwice = "a peer reports that another running process uses this node's key"
	twinAdvice       = "; stop one, or give each a --data-dir, --number or key of its own"
)

// processID tells apart the processes that have one key.
type processID [16]byte

// twinWatch warns of twins: processes that run at the same time with one key.
// Peers take them for one node, so each gets only a part of what is meant for it.
//
// A second connection to a peer proves nothing, since the peer may have
// restarted or dialled at the same moment. Two connections that are both open
// before either is asked, and then answer with different ids, do.
type twinWatch struct {
	host    host.Host
	log     *zap.Logger
	process processID
	probes  event.Subscription
	checks  sync.WaitGroup

	mu sync.Mutex
	// sightings are the addresses at which each peer was lately probed.
	sightings map[peer.ID][]sighting
	// due has the peers that are being checked, and is true for those that need it once more.
	due      map[peer.ID]bool
	warned   map[peer.ID]bool // in this remindTime
	reported bool             // likewise, by a peer
}

type sighting struct {
	addr    multiaddr.Multiaddr
	at      time.Time
	visited bool
}

// watchTwins watches until stop is called.
func watchTwins(h host.Host, log *zap.Logger) (stop func(), err error) {
	w, err := newTwinWatch(h, log)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { w.run(ctx) })
	return func() {
		cancel()
		running.Wait()
	}, nil
}

func newTwinWatch(h host.Host, log *zap.Logger) (*twinWatch, error) {
	probes, err := h.EventBus().Subscribe(new(p2p.Probed))
	if err != nil {
		return nil, err
	}
	w := &twinWatch{
		host: h, log: log, probes: probes,
		sightings: map[peer.ID][]sighting{}, due: map[peer.ID]bool{}, warned: map[peer.ID]bool{},
	}
	_, _ = rand.Read(w.process[:]) // never fails
	h.SetStreamHandler(processProtocol, w.answer)
	return w, nil
}

func (w *twinWatch) run(ctx context.Context) {
	defer w.checks.Wait()
	defer w.probes.Close()
	notify := &network.NotifyBundle{ConnectedF: func(_ network.Network, conn network.Conn) { w.suspect(ctx, conn.RemotePeer()) }}
	w.host.Network().Notify(notify)
	defer w.host.Network().StopNotify(notify)
	remind := time.NewTicker(remindTime)
	defer remind.Stop()
	w.startOver(ctx)
	for {
		select {
		case <-ctx.Done():
			return
		case <-remind.C:
			w.startOver(ctx)
		case e := <-w.probes.Out():
			probed := e.(p2p.Probed)
			w.sighted(probed)
			w.suspect(ctx, probed.ID)
		}
	}
}

// startOver lets the twins that are still there be warned of again.
func (w *twinWatch) startOver(ctx context.Context) {
	w.mu.Lock()
	clear(w.warned)
	w.reported = false
	for id, seen := range w.sightings {
		w.sightings[id] = slices.DeleteFunc(seen, func(s sighting) bool { return time.Since(s.at) > remindTime })
		if len(w.sightings[id]) == 0 {
			delete(w.sightings, id)
		}
	}
	w.mu.Unlock()
	for _, id := range w.host.Network().Peers() {
		w.suspect(ctx, id)
	}
}

func (w *twinWatch) sighted(p p2p.Probed) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if !slices.ContainsFunc(w.sightings[p.ID], func(s sighting) bool { return s.addr.Equal(p.Addr) }) {
		w.sightings[p.ID] = append(w.sightings[p.ID], sighting{addr: p.Addr, at: time.Now()})
	}
}

// suspect has a peer checked soon, by one goroutine at a time. It never waits.
func (w *twinWatch) suspect(ctx context.Context, id peer.ID) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if _, checking := w.due[id]; !checking {
		w.checks.Go(func() {
			for w.takeDue(id) {
				w.check(ctx, id)
			}
		})
	}
	w.due[id] = true
}

func (w *twinWatch) takeDue(id peer.ID) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	if !w.due[id] || w.warned[id] {
		delete(w.due, id)
		return false
	}
	w.due[id] = false
	return true
}

// check sends nothing unless the peer was met in two places.
func (w *twinWatch) check(ctx context.Context, id peer.ID) {
	conns := w.host.Network().ConnsToPeer(id)
	// places has an address for each process.
	places := map[processID]string{}
	if id == w.host.ID() {
		places[w.process] = fmt.Sprint(w.host.Addrs())
	} else if len(conns) == 0 {
		return
	}
	for _, addr := range w.takeUnvisited(id, conns) {
		if visitor, err := visit(ctx, id, addr); err == nil {
			defer visitor.Close()
			conns = append(conns, visitor.Network().ConnsToPeer(id)...)
		}
	}
	if len(conns)+len(places) < 2 {
		return
	}
	answers := askEach(ctx, conns, "")
	for process, conn := range answers {
		if process != w.process {
			places[process] = conn.RemoteMultiaddr().String()
		}
	}
	if len(places) < 2 {
		return
	}
	addrs := strings.Join(slices.Sorted(maps.Values(places)), " and ")
	w.warn(id, addrs)
	delete(answers, w.process)
	askEach(ctx, slices.Collect(maps.Values(answers)), addrs[:min(len(addrs), maxReportBytes)])
}

// takeUnvisited returns the addresses at which a peer was probed and none of conns leads.
func (w *twinWatch) takeUnvisited(id peer.ID, conns []network.Conn) (addrs []multiaddr.Multiaddr) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for i, s := range w.sightings[id] {
		if !s.visited && !slices.ContainsFunc(conns, func(c network.Conn) bool { return c.RemoteMultiaddr().Equal(s.addr) }) {
			w.sightings[id][i].visited = true
			addrs = append(addrs, s.addr)
		}
	}
	return addrs
}

// visit connects a new host to addr. The node's own would dial neither its own
// id nor a peer that it is linked to, and must not gain a link by a check.
func visit(ctx context.Context, id peer.ID, addr multiaddr.Multiaddr) (host.Host, error) {
	visitor, err := p2p.NewTCP(p2p.Config{Key: peerid.NewKey()})
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, askTime)
	defer cancel()
	if err := visitor.Connect(ctx, peer.AddrInfo{ID: id, Addrs: []multiaddr.Multiaddr{addr}}); err != nil {
		return nil, errors.Join(err, visitor.Close())
	}
	return visitor, nil
}

// askEach returns a connection to each process that answers.
func askEach(ctx context.Context, conns []network.Conn, report string) map[processID]network.Conn {
	ctx, cancel := context.WithTimeout(ctx, askTime)
	defer cancel()
	answers := map[processID]network.Conn{}
	var mu sync.Mutex
	var asking sync.WaitGroup
	for _, conn := range conns {
		asking.Go(func() {
			if process, err := ask(ctx, conn, report); err == nil {
				mu.Lock()
				defer mu.Unlock()
				answers[process] = conn
			}
		})
	}
	asking.Wait()
	return answers
}

// ask goes past the host, which would choose the connection itself.
func ask(ctx context.Context, conn network.Conn, report string) (process processID, err error) {
	s, err := conn.NewStream(ctx)
	if err != nil {
		return process, err
	}
	defer s.Close()
	defer context.AfterFunc(ctx, func() { _ = s.Reset() })()
	if err := multistream.SelectProtoOrFail(processProtocol, s); err != nil {
		return process, err
	}
	_, err = io.WriteString(s, report)
	if err := errors.Join(err, s.CloseWrite()); err != nil {
		return process, err
	}
	_, err = io.ReadFull(s, process[:])
	return process, err
}

func (w *twinWatch) answer(s network.Stream) {
	defer s.Close()
	_ = s.SetDeadline(time.Now().Add(askTime))
	report, err := io.ReadAll(io.LimitReader(s, maxReportBytes))
	if err != nil {
		return
	}
	if len(report) > 0 {
		w.relay(s.Conn(), string(report))
	}
	_, _ = s.Write(w.process[:])
}

// relay names the reporter, since any peer could make a report up.
func (w *twinWatch) relay(from network.Conn, addrs string) {
	w.mu.Lock()
	repeated := w.reported
	w.reported = true
	w.mu.Unlock()
	if !repeated {
		w.log.Warn(reportedKeyTwice+twinAdvice, zap.Stringer("id", w.host.ID()), zap.String("addresses", addrs), zap.Stringer("reporter", from.RemoteMultiaddr()))
	}
}

func (w *twinWatch) warn(id peer.ID, addrs string) {
	w.mu.Lock()
	w.warned[id] = true
	tooMany := len(w.warned) > maxTwinWarnings
	w.mu.Unlock()
	fields := []zap.Field{zap.Stringer("id", id), zap.String("addresses", addrs)}
	if id == w.host.ID() {
		w.log.Warn(ownKeyTwice+twinAdvice, fields...)
	} else if !tooMany {
		w.log.Warn(peerKeyTwice+twinAdvice, fields...)
	}
}
