//go:build linux && kernelcheck

// Command kernelcheck times transfers over the kernel's TCP and over memnet, on
// equal links, and prints both. It needs root, iproute2, nftables, ethtool,
// vde2 and vde-wirefilter. All that it sets up lies in network namespaces of
// its own, which it removes.
//
//	go run -tags kernelcheck ./internal/net/memnet/kernelcheck
//
// Two namespaces are joined by links on which wirefilter adds the latency, tc tbf limits the
// bandwidth, and nftables drops arriving packets at random, in both directions. Segmentation offloads
// are off, so single packets are dropped. The sending sockets use CUBIC.
//
// Each transfer has a fresh connection, with slow start, and a link to itself. It is timed from the
// first write to the arrival of the last byte, without the dial. The model's times are over 4,000
// seeds. The kernel's bandwidth limit counts headers, which are 4% of a full packet, and the model's
// does not.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"slices"
	"syscall"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/net/memnet"
	"github.com/pcmtnet/pcmtnet/internal/net/vclock"
)

var (
	latency = flag.Duration("latency", 25*time.Millisecond, "one-way, in whole milliseconds")
	mbit    = flag.Int("mbit", 50, "bandwidth of each link, in Mbit/s")
	loss    = flag.Float64("loss", 0.02, "share of packets lost in the lossy cases")
	count   = flag.Int("transfers", 200, "transfers of 2 MB with loss; five times as many of 100 KB, and a tenth without loss")
	links   = flag.Int("links", 16, "links used side by side in the lossy cases")
	role    = flag.String("role", "", "set by the program when it starts itself in a namespace")
)

// modelTransfers makes the model's share of the sampling error small.
const modelTransfers = 4000

// trial is one case: so many transfers, each on a fresh connection that has a link to itself.
type trial struct {
	Size, Transfers, Links int
	Loss                   float64
}

func main() {
	flag.Parse()
	var err error
	switch *role {
	case "sender":
		err = send()
	case "receiver":
		err = receive()
	default:
		err = compare()
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "kernelcheck:", err)
		os.Exit(1)
	}
}

func compare() error {
	switch {
	case os.Geteuid() != 0:
		return errors.New("making network namespaces needs root")
	case *count < 10 || *links < 1 || *links > 250 || *mbit < 1 || *loss < 0 || *loss > 0.5 || *latency < 0 || *latency%time.Millisecond != 0:
		return errors.New("give at least 10 transfers and 1 Mbit/s, 1 to 250 links, a loss from 0 to 0.5, and a latency in whole milliseconds")
	}
	for _, tool := range []string{"ip", "tc", "nft", "ethtool", "dpipe", "vde_plug", "wirefilter"} {
		if _, err := exec.LookPath(tool); err != nil {
			return fmt.Errorf("%w; install iproute2, nftables, ethtool, vde2 and vde-wirefilter", err)
		}
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGPIPE)
	defer stop()
	fmt.Println("| Size | Loss | Transfers | Figure | Kernel | Model | Difference |\n|---|---|---|---|---|---|---|")
	// Without loss a link runs at full speed, and several would wait for the processor.
	for _, t := range []trial{
		{100e3, *count / 10, 1, 0}, {2e6, *count / 10, 1, 0},
		{100e3, *count * 5, *links, *loss}, {2e6, *count, *links, *loss},
	} {
		kernel, err := overKernel(ctx, t)
		if err != nil {
			return err
		}
		model, err := overModel(t)
		if err != nil {
			return err
		}
		printRows(t, kernel, model)
	}
	return nil
}

func printRows(t trial, kernel, model []time.Duration) {
	row := func(figure string, of func([]time.Duration) time.Duration) {
		k, m := of(kernel).Seconds()*1000, of(model).Seconds()*1000
		fmt.Printf("| %d KB | %g%% | %d | %s | %.0f ms | %.0f ms | %+.0f%% |\n", t.Size/1000, 100*t.Loss, len(kernel), figure, k, m, 100*(m/k-1))
	}
	row("median", percentile(50))
	row("mean", mean)
	if t.Loss > 0 {
		row("90th percentile", percentile(90))
	}
}

func percentile(p int) func([]time.Duration) time.Duration {
	return func(times []time.Duration) time.Duration {
		return slices.Sorted(slices.Values(times))[len(times)*p/100]
	}
}

func mean(times []time.Duration) (sum time.Duration) {
	for _, t := range times {
		sum += t
	}
	return sum / time.Duration(len(times))
}

func overModel(t trial) (times []time.Duration, err error) {
	stuck := vclock.Run(0, func() {
		message := make([]byte, t.Size)
		for seed := uint64(0); seed < modelTransfers && err == nil; seed++ {
			var took time.Duration
			took, err = modelTransfer(memnet.New(seed), t.Loss, message)
			times = append(times, took)
		}
	})
	return times, errors.Join(stuck, err)
}

func modelTransfer(n *memnet.Network, loss float64, message []byte) (time.Duration, error) {
	link := memnet.Link{Latency: *latency, Up: float64(*mbit) * 1e6 / 8, Loss: loss, SlowStart: true}
	a, errA := n.Attach(0, link)
	b, errB := n.Attach(1, link)
	if err := errors.Join(errA, errB); err != nil {
		return 0, err
	}
	near, err := a.Dial(context.Background(), b.Multiaddr())
	if err != nil {
		return 0, err
	}
	far, err := b.Accept()
	if err != nil {
		return 0, err
	}
	began := time.Now()
	if _, err := near.Write(message); err != nil {
		return 0, err
	}
	_, err = io.CopyN(io.Discard, far, int64(len(message)))
	return time.Since(began), err
}
