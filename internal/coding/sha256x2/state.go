package sha256x2

import (
	"crypto/sha256"
	"encoding/binary"
)

const blockSize = sha256.BlockSize

// Digest is a SHA-256 hash.
type Digest = [sha256.Size]byte

// state holds the words A to H as the SHA extensions want them: F, E, B, A, H, G, D, C.
type state [8]uint32

var initial = state{0x9b05688c, 0x510e527f, 0xbb67ae85, 0x6a09e667, 0x5be0cd19, 0x1f83d9ab, 0xa54ff53a, 0x3c6ef372}

func (s *state) digest() (d Digest) {
	for word, at := range [...]int{3, 2, 7, 6, 1, 0, 5, 4} {
		binary.BigEndian.PutUint32(d[4*word:], s[at])
	}
	return d
}

// compress takes the whole blocks of two equally long slices, and returns what is left.
func compress(sa, sb *state, a, b []byte) (restOfA, restOfB []byte) {
	whole := len(a) &^ (blockSize - 1)
	if whole > 0 {
		blocks(sa, sb, &a[0], &b[:whole][0], whole)
	}
	return a[whole:], b[whole:]
}

// finish pads the last bytes of two messages, equally many and fewer than a block.
func finish(sa, sb *state, a, b []byte, lengths [2]int) (x, y Digest) {
	const lengthSize = 8
	var padded [2][2 * blockSize]byte
	size := (len(a) + lengthSize + blockSize) &^ (blockSize - 1)
	for i, last := range [...][]byte{a, b} {
		padded[i][copy(padded[i][:], last)] = 0x80
		binary.BigEndian.PutUint64(padded[i][size-lengthSize:], 8*uint64(lengths[i]))
	}
	blocks(sa, sb, &padded[0][0], &padded[1][0], size)
	return sa.digest(), sb.digest()
}
