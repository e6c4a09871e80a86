package node

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/net/memnet"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// wake has a node find that it has not run for a while, since virtual time cannot stop one.
func (p *process) wake(after time.Duration) {
	p.core.mu.Lock()
	defer p.core.mu.Unlock()
	p.core.machine.Step(time.Now().Add(-after), role.Call(func() { p.core.machine.Woke() }))
}

func TestAPausedNodeTriesAgainWithTheSamePositions(t *testing.T) {
	for answers, want := range map[bool][2]string{true: {"accepted ", "decoded "}, false: {"rejected withheld", "stalled "}} {
		inWorld(t, false, func(w *world) {
			_, producer := w.producer(nil)
			full, light := w.full(nil), w.light(nil)
			settle()
			block := w.block("abc")
			var awake atomic.Bool
			var mu sync.Mutex
			var draws [][]int
			w.publish(producer, 1, block, func(ctx context.Context, r Request) (Reply, error) {
				mu.Lock()
				defer mu.Unlock()
				if !r.Full {
					draws = append(draws, r.Symbols)
				}
				if !awake.Load() {
					return Reply{}, errors.New("nothing reaches a paused node")
				}
				return NewServer(w.chain.Scheme(), block)(ctx, r)
			})
			time.Sleep(timeout - time.Millisecond)
			light.wake(timeout)
			full.wake(timeout)
			time.Sleep(time.Second)
			awake.Store(answers)
			time.Sleep(3 * window)

			w.expect(light, 1, want[0])
			w.expect(full, 1, want[1])
			mu.Lock()
			defer mu.Unlock()
			if len(slices.CompactFunc(draws, slices.Equal)) != 1 || len(light.of(Sampled, 1)) != 1 {
				t.Errorf("it drew %v, and reported %v", draws, light.of(Sampled, 1))
			}
		})
	}
}

// The headers waited in the socket, and nobody serves their blocks any more.
func TestAPausedNodePassesOverSlotsThatLeftTheHistoryMeanwhile(t *testing.T) {
	inWorld(t, false, func(w *world) {
		_, producer := w.producer(nil)
		w.full(nil)
		w.link.Latency = 50 * time.Millisecond
		light := w.light(nil)
		time.Sleep(time.Minute)
		light.wake(time.Minute)
		light.core.call(func() { light.core.machine.Woke() })
		const last = 5 * history
		for slot := uint64(1); slot <= last; slot++ {
			var server Server
			if slot <= last-history {
				server = func(context.Context, Request) (Reply, error) { return Reply{}, errNoBlock }
			}
			w.publish(producer, slot, w.block("abc"), server)
			time.Sleep(time.Millisecond)
		}
		time.Sleep(time.Minute)
		for slot := uint64(1); slot <= last; slot++ {
			if slot > last-history {
				w.expect(light, slot, "accepted ")
			} else {
				w.expect(light, slot)
			}
		}
	})
}

func TestAPausedLedgerStillTakesTheCertificate(t *testing.T) {
	inWorld(t, true, func(w *world) {
		_, producer := w.producer(nil)
		ledger := w.ledger(nil)
		w.committee()
		block := w.block("abc")
		header := w.sign(producer, 1, block, nil)
		votes := must(producer.Disperse(w.Context(), header, must(producer.Register(w.Context(), header)), NewServer(w.chain.Scheme(), block)))
		time.Sleep(timeout - time.Second)
		ledger.wake(timeout)
		time.Sleep(2 * time.Second)
		if err := producer.Certify(w.Context(), header, votes); err != nil {
			t.Error(err)
		}
		w.expect(ledger, 1, "committed ")
	})
}

// The link carries a block in under a second, and the whole history in more than a timeout.
func TestABacklogOnASlowLinkMissesNoDeadline(t *testing.T) {
	inWorld(t, false, func(w *world) {
		_, producer := w.producer(nil)
		for slot := uint64(1); slot <= history; slot++ {
			w.publish(producer, slot, w.block("abc"), nil)
		}
		w.link = memnet.Link{Latency: 10 * time.Millisecond, Down: 19e3}
		full := w.full(nil)
		w.link.Down = 11e3
		light := w.light(nil)
		time.Sleep(time.Minute)
		var longest time.Duration
		for slot := uint64(1); slot <= history; slot++ {
			w.expect(full, slot, "decoded ")
			w.expect(light, slot, "accepted ")
			for _, verdict := range full.of(Judged, slot) {
				longest = max(longest, verdict.At.Sub(full.of(HeaderSeen, 1)[0].At))
			}
		}
		if longest < timeout {
			t.Errorf("a backlog of %v is too short to show anything", longest)
		}
	})
}

func TestAPeerThatSamplesOneBlockOverAndOverIsDropped(t *testing.T) {
	for pause, served := range map[time.Duration]int{0: maxDraws, timeout / 8: 20} {
		inWorld(t, false, func(w *world) {
			_, producer := w.producer(nil)
			w.full(nil)
			settle()
			id := w.publish(producer, 1, w.block("abc"), nil).ID()
			settle()
			stranger, got := w.stranger(fullAt), 0
			for range 20 {
				if len(w.exchange(stranger, fullAt, wire.Sample, frame(&wire.Symbols{Block: id[:], Numbers: []uint32{1, 5}}))) > 0 {
					got++
				}
				time.Sleep(pause)
			}
			if linked := w.linked(stranger, fullAt); got != served || linked != (served == 20) {
				t.Errorf("with pauses of %v: served %d times, and linked is %t", pause, got, linked)
			}
		})
	}
}
