//go:build unix

package e2e

import (
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

func (p *process) signal(t *testing.T, s syscall.Signal) {
	t.Helper()
	if err := p.cmd.Process.Signal(s); err != nil {
		t.Fatal(err)
	}
}

func (p *process) awaitVerdict(t *testing.T, slot uint64) logLine {
	t.Helper()
	eventually(t, fmt.Sprint("a verdict on slot ", slot), func() error { return unless(p.verdicts()[slot].Msg != "", "none yet") })
	return p.verdicts()[slot]
}

// Every answer takes a second, so some are always under way when the nodes are stopped.
func TestAPausedProcessRejectsNothingOnWaking(t *testing.T) {
	t.Parallel()
	const blocks = 40
	w := newWorkplace(t, smallNetwork+fmt.Sprintf("payload: {random: 1KB}\nphases: [{blocks: %d, attacks: [delay: {by: 1s}]}]", blocks))
	n := w.startTrio(nil, nil)
	n.full.awaitVerdict(t, 1)
	n.light.signal(t, syscall.SIGSTOP)
	n.full.signal(t, syscall.SIGSTOP)
	// That many blocks take longer than the timeout.
	eventually(t, "the last block", func() error { return unless(len(n.producer.logs("block")) == blocks, "not yet") })
	n.light.signal(t, syscall.SIGCONT)
	n.full.signal(t, syscall.SIGCONT)
	for slot := uint64(1); slot <= blocks; slot++ {
		if verdict := n.light.awaitVerdict(t, slot); verdict.Msg != "accepted" {
			t.Errorf("slot %d: %s", slot, verdict.words())
		}
	}
	if stalls := n.full.logs("stalled"); len(stalls) > 0 || !strings.Contains(n.light.text(), "the process was paused") {
		t.Errorf("the full node stalled %d times, or the light node noticed no pause", len(stalls))
	}
}

// relay passes TCP connections on, and can end them on the two sides at different times.
type relay struct {
	net.Listener
	mu               sync.Mutex
	clients, servers []net.Conn
}

func newRelay(t *testing.T, to *process) *relay {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	r, port := &relay{Listener: listener}, to.addr()[strings.LastIndex(to.addr(), "/")+1:]
	t.Cleanup(func() {
		_ = listener.Close()
		r.cut()()
	})
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			if server, err := net.Dial("tcp", "127.0.0.1:"+port); err == nil {
				r.join(client, server)
			}
		}
	}()
	return r
}

func (r *relay) join(client, server net.Conn) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.clients, r.servers = append(r.clients, client), append(r.servers, server)
	go func() {
		// No error means that the client hung up, and not that it was cut.
		if _, err := io.Copy(server, client); err == nil {
			_ = server.Close()
		}
	}()
	go func() {
		if _, err := io.Copy(client, server); !errors.Is(err, net.ErrClosed) {
			_ = client.Close()
		}
	}()
}

// cut closes the clients' sides, and returns what closes the servers'.
func (r *relay) cut() (closeServers func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	closeAll := func(conns []net.Conn) {
		for _, c := range conns {
			_ = c.Close()
		}
	}
	closeAll(r.clients)
	servers := r.servers
	r.clients, r.servers = nil, nil
	return func() { closeAll(servers) }
}

// loseServers closes the servers' sides. Clients are not told, and what they send is lost.
func (r *relay) loseServers() {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, c := range r.servers {
		_ = c.Close()
	}
}

func TestAProcessHangsUpOnALinkThatStandsStill(t *testing.T) {
	t.Parallel()
	w := newWorkplace(t, smallNetwork+"payload: {random: 1KB}\nphases: [{}]")
	producer := w.start("producer", anyPort, "--loop")
	atProducer := "--producer=" + producer.addr()
	r := newRelay(t, w.start("fullnode", anyPort, atProducer))
	light := w.start("lightnode", atProducer, fmt.Sprintf("--full=/ip4/127.0.0.1/tcp/%d", r.Addr().(*net.TCPAddr).Port))
	light.awaitVerdict(t, 4)
	r.loseServers()
	light.await(t, "hanging up on a link that stands still")
	last := uint64(len(producer.logs("block")))
	for slot := uint64(4); slot <= last; slot++ {
		if verdict := light.awaitVerdict(t, slot); verdict.Msg != "accepted" {
			t.Errorf("slot %d: %s", slot, verdict.words())
		}
	}
}

func TestALightNodeBehindAFaultyRelayAcceptsNoFraud(t *testing.T) {
	t.Parallel()
	w := newWorkplace(t, smallNetwork+"payload: {random: 1KB}\nphases: [{attacks: [miscode]}]")
	producer := w.start("producer", anyPort, "--loop")
	atProducer := "--producer=" + producer.addr()
	r := newRelay(t, w.start("fullnode", anyPort, atProducer))
	light := w.start("lightnode", atProducer, fmt.Sprintf("--full=/ip4/127.0.0.1/tcp/%d", r.Addr().(*net.TCPAddr).Port))
	alone := w.start("lightnode", atProducer, "--full=")

	light.awaitVerdict(t, 4)
	defer time.AfterFunc(3*time.Second, r.cut()).Stop()
	const last = 60 // a quarter of a minute
	for slot := uint64(1); slot <= last; slot++ {
		light.awaitVerdict(t, slot)
	}
	if accepted := light.logs("accepted"); len(accepted) > 0 {
		t.Errorf("it accepted %d miscoded blocks", len(accepted))
	}
	wantAnswer(t, http.StatusOK, "pcmtnet_node_deaf 0", "GET", light.url()+"/metrics", "")
	wantAnswer(t, http.StatusServiceUnavailable, `"deaf":true`, "GET", alone.url()+"/health", "")
}
