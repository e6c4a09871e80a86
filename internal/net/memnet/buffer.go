package memnet

import "time"

// Linux lets a connection's buffers grow to these sizes by default (tcp_wmem and tcp_rmem).
const (
	// SendBufferSize bounds the bytes that are written and not acknowledged. So a
	// connection moves no more than this in a round trip.
	SendBufferSize = 4 << 20
	// receiveBufferSize bounds those that wait for their reader.
	receiveBufferSize = 6 << 20
)

// SendBuffer counts the bytes that a connection holds until they are acknowledged. The zero value is empty.
type SendBuffer struct {
	held int
	acks []ack // on their way, in order
}

type ack struct {
	at    time.Time
	bytes int
}

// Add takes bytes that are written.
func (b *SendBuffer) Add(bytes int) { b.held += bytes }

// Arrived frees bytes once their acknowledgement has travelled back.
func (b *SendBuffer) Arrived(bytes int, now time.Time, travel time.Duration) {
	b.acknowledge(now)
	at := now.Add(travel)
	if last := len(b.acks) - 1; last >= 0 && !b.acks[last].at.Before(at) {
		b.acks[last].bytes += bytes
		return
	}
	b.acks = append(b.acks, ack{at, bytes})
}

// Room is how many bytes may be written.
func (b *SendBuffer) Room(now time.Time) int {
	b.acknowledge(now)
	return SendBufferSize - b.held
}

// Wake is when a writer without room should look again, given its deadline. Zero
// is never: it must then be woken when bytes arrive.
func (b *SendBuffer) Wake(deadline time.Time) time.Time {
	if len(b.acks) == 0 || !deadline.IsZero() && deadline.Before(b.acks[0].at) {
		return deadline
	}
	return b.acks[0].at
}

func (b *SendBuffer) acknowledge(now time.Time) {
	for len(b.acks) > 0 && !b.acks[0].at.After(now) {
		b.held -= b.acks[0].bytes
		b.acks = b.acks[1:]
	}
}
