package sha256x2

import "crypto/sha256"

// Message is Head followed by Body, so that a prefix needs no copy of what it precedes.
type Message struct{ Head, Body []byte }

// Sum hashes the message alone.
func (m Message) Sum() (d Digest) {
	if len(m.Head) == 0 {
		return sha256.Sum256(m.Body)
	}
	h := sha256.New()
	h.Write(m.Head)
	h.Write(m.Body)
	h.Sum(d[:0])
	return d
}

// Sum hashes two messages. It is fast if their heads are equally long, and their bodies too.
func Sum(a, b Message) (x, y Digest) {
	if !interleaved || len(a.Head) != len(b.Head) || len(a.Body) != len(b.Body) {
		return a.Sum(), b.Sum()
	}
	sa, sb, lengths := initial, initial, [2]int{len(a.Head) + len(a.Body), len(b.Head) + len(b.Body)}
	if a.Head, b.Head = compress(&sa, &sb, a.Head, b.Head); len(a.Head) > 0 {
		// One block holds the end of the head and the start of the body.
		var shared [2][blockSize]byte
		taken := min(blockSize-len(a.Head), len(a.Body))
		first, second := append(append(shared[0][:0], a.Head...), a.Body[:taken]...), append(append(shared[1][:0], b.Head...), b.Body[:taken]...)
		if len(first) < blockSize {
			return finish(&sa, &sb, first, second, lengths)
		}
		compress(&sa, &sb, first, second)
		a.Body, b.Body = a.Body[taken:], b.Body[taken:]
	}
	a.Body, b.Body = compress(&sa, &sb, a.Body, b.Body)
	return finish(&sa, &sb, a.Body, b.Body, lengths)
}

// SumEach sets the first digests to the hashes of the messages.
func SumEach(digests []Digest, messages [][]byte) {
	for ; len(messages) > 1; digests, messages = digests[2:], messages[2:] {
		digests[0], digests[1] = Sum(Message{Body: messages[0]}, Message{Body: messages[1]})
	}
	if len(messages) == 1 {
		digests[0] = sha256.Sum256(messages[0])
	}
}
