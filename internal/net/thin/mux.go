package thin

import (
	"errors"
	"io"
	"slices"
	"sync"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/protocol"
)

// route is the handler of a protocol. Without match it takes its own id only.
type route struct {
	id     protocol.ID
	match  func(protocol.ID) bool
	handle network.StreamHandler
}

// mux is a host's protocol.Switch. Multistream's will not look a handler up without talking to the peer.
type mux struct {
	changed func()

	mu     sync.RWMutex
	routes []route
	// ids is replaced, never changed, so that all peers can share it.
	ids []protocol.ID
}

func (m *mux) set(r route) {
	m.mu.Lock()
	m.routes = slices.DeleteFunc(m.routes, func(old route) bool { return old.id == r.id })
	if r.handle != nil {
		m.routes = append(m.routes, r)
	}
	m.ids = make([]protocol.ID, len(m.routes))
	for i, r := range m.routes {
		m.ids[i] = r.id
	}
	m.mu.Unlock()
	m.changed()
}

// find returns the first of the proposals that has a handler.
func (m *mux) find(proposals []protocol.ID) (protocol.ID, network.StreamHandler) {
	m.mu.RLock()
	defer m.mu.RUnlock()
	for _, id := range proposals {
		for _, r := range m.routes {
			if r.match == nil && r.id == id || r.match != nil && r.match(id) {
				return id, r.handle
			}
		}
	}
	return "", nil
}

func (m *mux) shared() []protocol.ID {
	m.mu.RLock()
	defer m.mu.RUnlock()
	return m.ids
}

func (m *mux) Protocols() []protocol.ID     { return slices.Clone(m.shared()) }
func (m *mux) RemoveHandler(id protocol.ID) { m.set(route{id: id}) }

func (m *mux) AddHandler(id protocol.ID, handler protocol.HandlerFunc) {
	m.AddHandlerWithFunc(id, nil, handler)
}

func (m *mux) AddHandlerWithFunc(id protocol.ID, match func(protocol.ID) bool, handler protocol.HandlerFunc) {
	m.set(route{id: id, match: match, handle: func(s network.Stream) { _ = handler(s.Protocol(), s) }})
}

var errNoMultistream = errors.New("a thin host's streams are opened with their protocol")

func (*mux) Handle(io.ReadWriteCloser) error { return errNoMultistream }

func (*mux) Negotiate(io.ReadWriteCloser) (protocol.ID, protocol.HandlerFunc, error) {
	return "", nil, errNoMultistream
}
