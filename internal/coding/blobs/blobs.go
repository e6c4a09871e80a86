// Package blobs makes the blobs of payload.blobs. They are the same in every run.
//
// Blob number n is Origin + n × Step, element by element. KZG is linear, so the commitments
// and proofs of all blobs follow from those of these two by adding points.
package blobs

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"math/rand/v2"
	"sync"
)

const (
	// Most is how many blobs a payload may have.
	Most = 256
	// Numbers is how many different blobs there are: Most public ones, Most private ones, and that of Twin.
	Numbers = 2*Most + 1
	// Size is the bytes of a payload that one blob carries.
	Size = elements * elementSize

	elements    = 4096
	elementSize = 31
	// A payload has a piece of each blob in turn, as peerdas fills a column with a cell of each.
	pieces    = 64
	pieceSize = Size / pieces
)

// Payload returns count blobs, of which the last so many are private and differ from every
// public one. The others are the first public blobs. It needs 0 ≤ private ≤ count ≤ Most.
//
// The blobs are interleaved, so that each becomes one row of a peerdas block of that many.
func Payload(count, private int) []byte {
	payload := make([]byte, count*Size)
	public := count - private
	for row := range public {
		place(payload, row, Blob(row))
	}
	for i := range private {
		place(payload, public+i, Blob(Most+i))
	}
	return payload
}

// Twin returns a payload with another last blob, which no result of Payload has.
func Twin(payload []byte) []byte {
	twin := bytes.Clone(payload)
	place(twin, len(twin)/Size-1, Blob(Numbers-1))
	return twin
}

func place(payload []byte, row int, blob []byte) {
	count := len(payload) / Size
	for piece := range pieces {
		copy(payload[(piece*count+row)*pieceSize:], blob[piece*pieceSize:][:pieceSize])
	}
}

// element is a number below 2^248, with its most significant word first.
type element [4]uint64

// terms are Origin and Step, element by element. They are small enough that no sum passes 31 bytes.
var terms = sync.OnceValue(func() *[elements]struct{ origin, step element } {
	const originBits, stepBits = 247, 237
	source := rand.NewChaCha8([32]byte{})
	draw := func(width int) element {
		return element{source.Uint64() >> (256 - width), source.Uint64(), source.Uint64(), source.Uint64()}
	}
	all := new([elements]struct{ origin, step element })
	for i := range all {
		all[i].origin = draw(originBits)
		all[i].step = draw(stepBits)
	}
	return all
})

// Blob returns the 4,096 elements of a blob, each in 31 bytes, big-endian. The number is below Numbers.
func Blob(number int) []byte {
	blob := make([]byte, 0, Size)
	for i := range elements {
		blob = appendElement(blob, number, i)
	}
	return blob
}

func appendElement(to []byte, number, index int) []byte {
	term := &terms()[index]
	var sum [32]byte
	var carry uint64
	for word := len(term.step) - 1; word >= 0; word-- {
		high, low := bits.Mul64(term.step[word], uint64(number))
		low, first := bits.Add64(low, term.origin[word], 0)
		low, second := bits.Add64(low, carry, 0)
		carry = high + first + second
		binary.BigEndian.PutUint64(sum[8*word:], low)
	}
	return append(to, sum[1:]...)
}

var byFirstElement = sync.OnceValue(func() map[string]int {
	numbers := make(map[string]int, Numbers)
	for number := range Numbers {
		numbers[string(appendElement(nil, number, 0))] = number
	}
	return numbers
})

// Number is the inverse of Blob.
func Number(blob []byte) (number int, ok bool) {
	if len(blob) != Size {
		return 0, false
	}
	number, ok = byFirstElement()[string(blob[:elementSize])]
	return number, ok && bytes.Equal(blob, Blob(number))
}
