//go:build !linux

package p2p

import "net"

// unacknowledged is not known here, so what is written counts as delivered.
func unacknowledged(net.Conn) int64 { return 0 }
