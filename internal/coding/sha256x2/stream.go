package sha256x2

import (
	"crypto/sha256"
	"crypto/subtle"
	"hash"
)

// Stream is the hash of a message that comes in pieces. Its zero value is ready.
type Stream struct {
	state  state
	length int
	// portable does the work where there is no kernel.
	portable hash.Hash
}

// Piece continues a stream with the XOR of X and Y, which is also written to To. The kernel
// does that while it waits for the SHA unit. The three are equally long.
type Piece struct {
	*Stream
	To, X, Y []byte
}

// Write takes equally long pieces of two streams, in whole blocks. It acts as if on a first and
// then on b, so b may read what a writes. Any two of the slices are the same or do not overlap.
func Write(a, b *Piece) {
	if len(a.To)%blockSize != 0 {
		panic("sha256x2: only a stream's last piece may end within a block")
	}
	write(a, b)
}

// Finish is Write for the last pieces, of any length.
func Finish(a, b *Piece) (x, y Digest) {
	whole := write(a, b)
	if !interleaved {
		return Digest(a.portable.Sum(nil)), Digest(b.portable.Sum(nil))
	}
	// Copied, since b's result may take the place of a's.
	var last [blockSize]byte
	return finish(&a.state, &b.state, append(last[:0], a.xor(whole)...), b.xor(whole), [2]int{a.length, b.length})
}

// write returns how many bytes it has hashed.
func write(a, b *Piece) int {
	size := len(a.To)
	a.begin(size)
	b.begin(size)
	if !interleaved {
		a.portable.Write(a.xor(0))
		b.portable.Write(b.xor(0))
		return size
	}
	whole := size &^ (blockSize - 1)
	if whole > 0 {
		xorBlocks(&a.state, &b.state, &a.To[0], &a.X[0], &a.Y[0], &b.To[0], &b.X[0], &b.Y[0], whole)
	}
	return whole
}

func (p *Piece) begin(size int) {
	if len(p.To) != size || len(p.X) != size || len(p.Y) != size {
		panic("sha256x2: the slices of two pieces differ in length")
	}
	if p.length == 0 {
		if p.state = initial; !interleaved {
			p.portable = sha256.New()
		}
	}
	p.length += size
}

func (p *Piece) xor(from int) []byte {
	subtle.XORBytes(p.To[from:], p.X[from:], p.Y[from:])
	return p.To[from:]
}
