package daemon

import (
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"strconv"

	"github.com/multiformats/go-multiaddr"
	"github.com/spf13/cobra"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/testnet/netdir"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
)

// The addresses at which the nodes of one machine find each other without flags.
const (
	LedgerAddr   = "/ip4/127.0.0.1/tcp/4000"
	ProducerAddr = "/ip4/127.0.0.1/tcp/4001"
	FullNodeAddr = "/ip4/127.0.0.1/tcp/4002"
	FreeAddr     = "/ip4/127.0.0.1/tcp/0"
)

// The peers that hosts have room for: those that every node dials, and the others.
const (
	HubPeers  = 2048
	LeafPeers = 64
)

// Flags are those of every node.
type Flags struct {
	Registry *registry.Registry

	Dir     netdir.Dir
	DataDir string

	listen   Addrs
	http     string
	observer string
	maxPeers int
	stake    stakeFlag
	logs     command.LogFlags
}

// Register adds the flags to a command.
func (f *Flags) Register(cmd *cobra.Command, listen string, maxPeers int) {
	flags := cmd.Flags()
	flags.StringVar((*string)(&f.Dir), "dir", netdir.Default, "the network's `DIR`, which 'pcmtnet init' made")
	flags.StringVar(&f.DataDir, "data-dir", "", "`DIR` that keeps the node's state across restarts")
	f.listen.listening = true
	f.listen.Register(cmd, "listen", "`MULTIADDR` to listen on", listen)
	flags.StringVar(&f.http, "http", "127.0.0.1:0", "`ADDRESS` for /health and /metrics; port 0 takes a free one")
	flags.Var((*observerURL)(&f.observer), "observer", "`URL` of the observer to report to")
	flags.IntVar(&f.maxPeers, "max-peers", maxPeers, "size the host's limits for `N` peers; unless given, for at least twice the genesis's peers")
	f.logs.Register(cmd, "info")
}

// Addrs is a flag that lists multiaddrs. Giving it replaces its default, and "" empties it.
type Addrs struct {
	List []multiaddr.Multiaddr

	flag  string
	given bool
	// listening means that the addresses are not dialled, and so may leave the host or the port open.
	listening bool
}

// Register adds the flag to a command.
func (a *Addrs) Register(cmd *cobra.Command, name, usage string, defaults ...string) {
	a.flag = "--" + name
	for _, text := range defaults {
		a.List = append(a.List, multiaddr.StringCast(text))
	}
	cmd.Flags().Var(a, name, usage+"; may be repeated")
}

// Set adds an address.
func (a *Addrs) Set(text string) error {
	if !a.given {
		a.List, a.given = nil, true
	}
	if text == "" {
		return nil
	}
	addr, err := multiaddr.NewMultiaddr(text)
	if err != nil || !isHostAndPort(addr) {
		return fmt.Errorf("not the multiaddr of a host and a TCP port; write it like %s or /dns4/fullnode/tcp/4001", ProducerAddr)
	}
	if !a.listening {
		if err := checkDialable(addr); err != nil {
			return err
		}
	}
	a.List = append(a.List, addr)
	return nil
}

func checkDialable(addr multiaddr.Multiaddr) error {
	port := addr[1].Value()
	if err := CheckDialPort(port); err != nil {
		return err
	}
	ip, _ := netip.ParseAddr(addr[0].Value()) // a name gives none
	if ip = ip.Unmap(); !ip.IsUnspecified() {
		return nil
	}
	loopback := "/ip4/127.0.0.1"
	if ip.Is6() {
		loopback = "/ip6/::1"
	}
	return fmt.Errorf("%s is for listening on every interface, and cannot be dialled; give the node's own address or name, such as %s/tcp/%s on this machine", ip, loopback, port)
}

// CheckDialPort refuses port 0, at which nobody ever listens.
func CheckDialPort(port string) error {
	if n, err := strconv.Atoi(port); err == nil && n == 0 {
		return errors.New(`port 0 is for listening on any free port, and cannot be dialled; give the port in the other process's "started" log line`)
	}
	return nil
}

// observerURL takes 0.0.0.0 and ::, by which HTTP reaches this machine.
type observerURL string

func (u *observerURL) Set(text string) error {
	*u = observerURL(text)
	// The sender says what else is wrong.
	if parsed, _ := url.Parse(text); parsed != nil {
		return CheckDialPort(parsed.Port())
	}
	return nil
}

func (u *observerURL) String() string { return string(*u) }
func (*observerURL) Type() string     { return "string" }

// DropUnless empties the flag if the network has no use for it, which is an error if it was given.
func (a *Addrs) DropUnless(useful bool, why string) error {
	if useful {
		return nil
	}
	if a.given && len(a.List) > 0 {
		return fmt.Errorf("%s: %s; leave the flag out", a.flag, why)
	}
	a.List = nil
	return nil
}

func isHostAndPort(addr multiaddr.Multiaddr) bool {
	if len(addr) == 3 && addr[2].Code() == multiaddr.P_P2P {
		addr = addr[:2]
	}
	if len(addr) != 2 || addr[1].Code() != multiaddr.P_TCP {
		return false
	}
	switch addr[0].Code() {
	case multiaddr.P_IP4, multiaddr.P_IP6, multiaddr.P_DNS, multiaddr.P_DNS4, multiaddr.P_DNS6:
		return true
	}
	return false
}

func (a *Addrs) String() string {
	if len(a.List) == 0 {
		return ""
	}
	return a.List[0].String()
}

// Type names the flag's kind in help.
func (*Addrs) Type() string { return "multiaddr" }
