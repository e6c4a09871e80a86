package p2p

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/libp2p/go-libp2p/core/event"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"
	"github.com/multiformats/go-multistream"
)

// gossipPrefix begins the ID of every version of gossipsub.
const gossipPrefix = "/meshsub/"

// NewStream opens a stream in the first of ids that the peer speaks. If
// identify has told which, the choice travels with the first bytes and costs no
// round trip.
func (h *leanHost) NewStream(ctx context.Context, to peer.ID, ids ...protocol.ID) (network.Stream, error) {
	s, err := h.swarm.NewStream(ctx, to)
	if err != nil {
		return nil, fmt.Errorf("opening a stream to %s: %w", to, err)
	}
	agreed, err := h.propose(ctx, s, ids)
	if err != nil {
		_ = s.ResetWithError(network.StreamProtocolNegotiationFailed)
		return nil, fmt.Errorf("opening a stream to %s: %w", to, err)
	}
	return agreed, nil
}

func (h *leanHost) propose(ctx context.Context, s network.Stream, ids []protocol.ID) (network.Stream, error) {
	if err := h.awaitIdentify(ctx, s.Conn()); err != nil {
		return nil, err
	}
	to := s.Conn().RemotePeer()
	if id, _ := h.Peerstore().FirstSupportedProtocol(to, ids...); id != "" {
		return &lazyStream{Stream: s, lazy: multistream.NewMSSelect(s, id)}, s.SetProtocol(id)
	}

	ctx, cancel := context.WithTimeout(ctx, h.patience)
	defer cancel()
	keep := context.AfterFunc(ctx, func() { _ = s.Reset() })
	id, err := multistream.SelectOneOf(ids, s)
	if !keep() {
		return nil, ctx.Err()
	}
	if err != nil {
		return nil, err
	}
	_ = h.Peerstore().AddProtocols(to, id) // only saves the next round trip
	return s, s.SetProtocol(id)
}

// lazyStream is a stream whose protocol is proposed with its first write, and
// confirmed before its first read.
type lazyStream struct {
	network.Stream
	lazy multistream.LazyConn
}

func (s *lazyStream) Read(b []byte) (int, error)  { return s.lazy.Read(b) }
func (s *lazyStream) Write(b []byte) (int, error) { return s.lazy.Write(b) }

// CloseWrite ignores a failed proposal, which the next read reports.
func (s *lazyStream) CloseWrite() error {
	_ = s.lazy.Flush()
	return s.Stream.CloseWrite()
}

// Close does not wait for the confirmation, which a silent peer never sends.
// Yamux discards it when it comes, and the peer still reads all that was
// written.
func (s *lazyStream) Close() error {
	_ = s.lazy.Flush()
	return s.Stream.Close()
}

func (h *leanHost) handleStream(s network.Stream) {
	id, handler, err := h.agree(s)
	if err != nil {
		_ = s.ResetWithError(network.StreamProtocolNegotiationFailed)
		return
	}
	_ = handler(id, s)
}

func (h *leanHost) agree(s network.Stream) (protocol.ID, protocol.HandlerFunc, error) {
	if err := s.SetDeadline(time.Now().Add(h.patience)); err != nil {
		return "", nil, err
	}
	id, handler, err := h.mux.Negotiate(s)
	if err != nil {
		return "", nil, err
	}
	if strings.HasPrefix(string(id), gossipPrefix) {
		h.noteGossiper(s.Conn().RemotePeer(), id)
	}
	return id, handler, errors.Join(s.SetDeadline(time.Time{}), s.SetProtocol(id))
}

// noteGossiper tells pubsub of a peer that started gossiping after it had
// connected. Identify's push would too, but it may come late or not at all.
func (h *leanHost) noteGossiper(from peer.ID, id protocol.ID) {
	if known, _ := h.Peerstore().FirstSupportedProtocol(from, id); known != "" {
		return
	}
	if h.Peerstore().AddProtocols(from, id) == nil {
		_ = h.peerProtocols.Emit(event.EvtPeerProtocolsUpdated{Peer: from, Added: []protocol.ID{id}})
	}
}
