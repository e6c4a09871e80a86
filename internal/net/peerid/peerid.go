// Package peerid derives peer ids. It is apart from p2p so that package node needs no transport.
package peerid

import (
	"crypto/ed25519"
	"crypto/sha256"
	"fmt"

	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/libp2p/go-libp2p/core/peer"
)

// NewKey returns a random key.
func NewKey() ed25519.PrivateKey {
	_, key, _ := ed25519.GenerateKey(nil) // the system's generator never fails
	return key
}

// Of returns the peer ID of the host that has this key.
func Of(key ed25519.PublicKey) (peer.ID, error) {
	public, err := crypto.UnmarshalEd25519PublicKey(key)
	if err != nil {
		return "", fmt.Errorf("peer ID of a %d-byte key: %w", len(key), err)
	}
	return peer.IDFromPublicKey(public)
}

// NodeID is the public id from which a light node's groups follow, and which a strategy is given.
func NodeID(id peer.ID) [sha256.Size]byte { return sha256.Sum256([]byte(id)) }
