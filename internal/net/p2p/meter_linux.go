package p2p

import (
	"net"
	"syscall"

	"golang.org/x/sys/unix"
)

// unacknowledged asks the kernel for the bytes in a socket's send buffer. It is 0 for a closed one.
func unacknowledged(c net.Conn) int64 {
	socket, ok := c.(syscall.Conn)
	if !ok {
		return 0
	}
	raw, err := socket.SyscallConn()
	if err != nil {
		return 0
	}
	var bytes int
	_ = raw.Control(func(fd uintptr) { bytes, _ = unix.IoctlGetInt(int(fd), unix.SIOCOUTQ) })
	return int64(bytes)
}
