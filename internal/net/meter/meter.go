// Package meter tells a node what a connection has carried, below its encryption and multiplexing.
//
// A stream hands its reader whole frames of up to 64 KiB, which on a slow link take seconds. From
// streams alone, a node could not tell a slow link from one that stands still.
package meter

import (
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-yamux/v5"
)

// Reading counts a connection's bytes since it opened.
type Reading struct {
	Received int64
	// Delivered is the part of Written that has reached the far machine.
	Written, Delivered int64
}

// Meter is what a connection hands out through its As.
type Meter interface{ Reading() Reading }

// Read reports false for the connection of a host that has no meters.
func Read(c network.Conn) (Reading, bool) {
	var m Meter
	if !c.As(&m) {
		return Reading{}, false
	}
	return m.Reading(), true
}

// Pinger is a connection that has measured its round trip. A yamux session is one.
type Pinger interface{ RTT() time.Duration }

// RoundTrip is 0 until the connection has measured it, and if it never does.
func RoundTrip(c network.Conn) time.Duration {
	var pinger Pinger
	if c.As(&pinger) {
		return pinger.RTT()
	}
	var session *yamux.Session
	if c.As(&session) {
		return session.RTT()
	}
	return 0
}
