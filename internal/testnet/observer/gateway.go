package observer

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"strconv"
	"strings"
)

// Gateway returns the default IPv4 gateway of a Linux machine. In a container,
// connections to a port that is published on the host's loopback come from there.
func Gateway() (netip.Addr, error) {
	table, err := os.ReadFile("/proc/net/route")
	if err != nil {
		return netip.Addr{}, fmt.Errorf("this is for Linux containers: %w", err)
	}
	return defaultGateway(string(table))
}

func defaultGateway(table string) (netip.Addr, error) {
	const destination, gateway, mask = 1, 2, 7
	for line := range strings.Lines(table) {
		fields := strings.Fields(line)
		if len(fields) <= mask || fields[destination] != "00000000" || fields[mask] != "00000000" {
			continue
		}
		if number, err := strconv.ParseUint(fields[gateway], 16, 32); err == nil && number != 0 {
			return netip.AddrFrom4([4]byte(binary.NativeEndian.AppendUint32(nil, uint32(number)))), nil
		}
	}
	return netip.Addr{}, errors.New("there is no default gateway")
}
