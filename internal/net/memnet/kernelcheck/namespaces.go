//go:build linux && kernelcheck

package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"time"
)

// testbed is two namespaces, the sender's and the receiver's, and the processes in them.
type testbed struct {
	ctx       context.Context
	spaces    []string
	processes []*exec.Cmd
}

func overKernel(ctx context.Context, t trial) (times []time.Duration, err error) {
	b := &testbed{ctx: ctx}
	defer func() { err = errors.Join(err, b.remove()) }()
	if err := b.build(t); err != nil {
		return nil, err
	}
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	receiver := b.command(1, self, "-role", "receiver")
	ready, err := receiver.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := b.start(receiver); err != nil {
		return nil, err
	}
	if _, err := bufio.NewReader(ready).ReadString('\n'); err != nil {
		return nil, fmt.Errorf("waiting for the receiver: %w", err)
	}

	order, err := json.Marshal(t)
	if err != nil {
		return nil, err
	}
	sender := b.command(0, self, "-role", "sender")
	sender.Stdin = bytes.NewReader(order)
	out, err := sender.Output()
	if err != nil {
		return nil, fmt.Errorf("the sender: %w", err)
	}
	return times, json.Unmarshal(out, &times)
}

func (b *testbed) build(t trial) error {
	for side := range 2 {
		name := fmt.Sprintf("kernelcheck-%d-%d", os.Getpid(), side)
		if out, err := exec.Command("ip", "netns", "add", name).CombinedOutput(); err != nil {
			return fmt.Errorf("making a namespace: %w: %s", err, out)
		}
		b.spaces = append(b.spaces, name)
		if err := b.command(side, "sh", "-ec", setup(t, side)).Run(); err != nil {
			return fmt.Errorf("setting up %s: %w", name, err)
		}
	}
	for link := range t.Links {
		if err := b.wire(link); err != nil {
			return err
		}
	}
	return nil
}

// setup is the script for one namespace. Packets are dropped as they come in:
// on the way out TCP would notice, and they may not yet be cut to size.
func setup(t trial, side int) string {
	var script strings.Builder
	fmt.Fprintf(&script, `
		echo 1 >/proc/sys/net/ipv4/tcp_no_metrics_save
		nft 'add table ip loss; add chain ip loss in { type filter hook prerouting priority 0; }'
		nft 'add rule ip loss in numgen random mod 1000000 < %.0f drop'`, t.Loss*1e6)
	for link := range t.Links {
		fmt.Fprintf(&script, `
			ip tuntap add %[1]s mode tap
			ip address add %[2]s/24 dev %[1]s
			ethtool -K %[1]s tso off gso off gro off
			tc qdisc add dev %[1]s root tbf rate %[3]dmbit burst 3100 limit 16m
			ip link set %[1]s up`, tap(link), address(link, side), *mbit)
	}
	return script.String()
}

func tap(link int) string { return fmt.Sprint("tap", link) }

// wire joins a link's two taps through wirefilter, which delays frames in both directions.
func (b *testbed) wire(link int) error {
	plug := func(side int) []string {
		return []string{"ip", "netns", "exec", b.spaces[side], "vde_plug", "tap://" + tap(link)}
	}
	line := append(plug(0), "=", "wirefilter", "-d", fmt.Sprint(latency.Milliseconds()), "=")
	cmd := b.command(0, append([]string{"dpipe"}, append(line, plug(1)...)...)...)
	cmd.Stderr = nil // each wirefilter announces itself
	return b.start(cmd)
}

func (b *testbed) command(side int, words ...string) *exec.Cmd {
	cmd := exec.CommandContext(b.ctx, "ip", append([]string{"netns", "exec", b.spaces[side]}, words...)...)
	cmd.Stderr = os.Stderr
	return cmd
}

// start runs a command in a group of its own, so that its children can be ended with it.
func (b *testbed) start(cmd *exec.Cmd) error {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := cmd.Start(); err != nil {
		return err
	}
	b.processes = append(b.processes, cmd)
	return nil
}

func (b *testbed) remove() (err error) {
	for _, cmd := range b.processes {
		_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL)
		_ = cmd.Wait()
	}
	for _, name := range b.spaces {
		if out, failure := exec.Command("ip", "netns", "delete", name).CombinedOutput(); failure != nil {
			err = errors.Join(err, fmt.Errorf("removing %s: %w: %s", name, failure, out))
		}
	}
	return err
}
