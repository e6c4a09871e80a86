//go:build linux && kernelcheck

package main

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"slices"
	"sync"
	"syscall"
	"time"
)

const port = "4001"

func address(link, side int) string { return fmt.Sprintf("10.0.%d.%d", link, side+1) }

// receive answers each message with the time at which its last byte came. Both namespaces have the same clock.
func receive() error {
	listener, err := net.Listen("tcp4", ":"+port)
	if err != nil {
		return err
	}
	fmt.Println("listening")
	for {
		c, err := listener.Accept()
		if err != nil {
			return err
		}
		go func() {
			defer c.Close()
			var size int64
			if binary.Read(c, binary.BigEndian, &size) != nil {
				return
			}
			if _, err := io.CopyN(io.Discard, c, size-8); err == nil {
				_ = binary.Write(c, binary.BigEndian, time.Now().UnixNano())
			}
		}()
	}
}

// send reads a trial, and writes the times of its transfers.
func send() error {
	var t trial
	if err := json.NewDecoder(os.Stdin).Decode(&t); err != nil {
		return err
	}
	message := make([]byte, t.Size)
	binary.BigEndian.PutUint64(message, uint64(t.Size))
	times, errs := make([][]time.Duration, t.Links), make([]error, t.Links)
	var all sync.WaitGroup
	for link := range t.Links {
		all.Go(func() {
			for i := link; i < t.Transfers && errs[link] == nil; i += t.Links {
				var took time.Duration
				took, errs[link] = kernelTransfer(link, message)
				times[link] = append(times[link], took)
			}
		})
	}
	all.Wait()
	if err := errors.Join(errs...); err != nil {
		return err
	}
	return json.NewEncoder(os.Stdout).Encode(slices.Concat(times...))
}

func kernelTransfer(link int, message []byte) (time.Duration, error) {
	dialer := net.Dialer{Control: useCubic}
	c, err := dialer.Dial("tcp4", net.JoinHostPort(address(link, 1), port))
	if err != nil {
		return 0, err
	}
	defer c.Close()
	began := time.Now()
	if _, err := c.Write(message); err != nil {
		return 0, err
	}
	var arrived int64
	err = binary.Read(c, binary.BigEndian, &arrived)
	return time.Unix(0, arrived).Sub(began), err
}

// useCubic chooses for one socket, whatever the machine's default is.
func useCubic(_, _ string, socket syscall.RawConn) error {
	var refusal error
	err := socket.Control(func(fd uintptr) {
		refusal = syscall.SetsockoptString(int(fd), syscall.IPPROTO_TCP, syscall.TCP_CONGESTION, "cubic")
	})
	if err := errors.Join(err, refusal); err != nil {
		return fmt.Errorf("choosing cubic: %w", err)
	}
	return nil
}
