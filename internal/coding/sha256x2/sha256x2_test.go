package sha256x2

import (
	"bytes"
	"crypto/sha256"
	"crypto/subtle"
	"math/rand/v2"
	"slices"
	"testing"
)

// longest passes every way in which a message, its padding and a head can meet the ends of blocks.
const longest = 5*blockSize + 1

func onBothPaths(t *testing.T, test func(t *testing.T)) {
	available := interleaved
	defer func() { interleaved = available }()
	t.Run("kernel", func(t *testing.T) {
		if !available {
			t.Skip("this build or processor has no kernel")
		}
		test(t)
	})
	interleaved = false
	t.Run("portable", test)
}

func noise(seed byte, size int) []byte {
	filled := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(filled)
	return filled
}

func checkSum(t *testing.T, a, b Message) {
	t.Helper()
	if x, y := Sum(a, b); x != sha256.Sum256(slices.Concat(a.Head, a.Body)) || y != sha256.Sum256(slices.Concat(b.Head, b.Body)) {
		t.Fatalf("a wrong hash for messages of %d+%d and %d+%d bytes", len(a.Head), len(a.Body), len(b.Head), len(b.Body))
	}
}

func TestSumAtEveryLengthAndAlignment(t *testing.T) {
	onBothPaths(t, func(t *testing.T) {
		first, second := noise(1, longest+blockSize), noise(2, longest+blockSize)
		for length := range longest {
			for offset := range blockSize {
				checkSum(t, Message{Body: first[offset:][:length]}, Message{Body: second[(5*offset+length)%blockSize:][:length]})
			}
			for head := range length + 1 {
				checkSum(t, Message{first[:head], second[head:length]}, Message{second[1:][:head], first[3:][head:length]})
			}
		}
	})
}

func TestSumOfLongAndUnequalMessages(t *testing.T) {
	onBothPaths(t, func(t *testing.T) {
		first, second := noise(1, 3<<20), noise(2, 3<<20)
		for _, length := range []int{8191, 8192, 20_000, 3 << 20} {
			checkSum(t, Message{Body: first[:length]}, Message{Body: second[:length]})
			checkSum(t, Message{Body: first[:length]}, Message{Body: second[:length-1]})
			checkSum(t, Message{first[:1], first[1:length]}, Message{Body: second[:length]})
		}
	})
}

func TestSumEach(t *testing.T) {
	onBothPaths(t, func(t *testing.T) {
		messages := [][]byte{noise(1, 100), noise(2, 100), nil, noise(3, 32), noise(4, 100)}
		for count := range len(messages) + 1 {
			got, want := make([]Digest, len(messages)), make([]Digest, len(messages))
			for i, message := range messages[:count] {
				want[i] = sha256.Sum256(message)
			}
			if SumEach(got, messages[:count]); !slices.Equal(got, want) {
				t.Errorf("%d messages hash to %x, want %x", count, got, want)
			}
		}
	})
}

// checkStreams runs pieces that name buffers by number, as To, X and Y of a and then of b, beside plain XORs.
func checkStreams(t *testing.T, use [6]int, length, offset, pieceSize int) {
	t.Helper()
	const margin = blockSize
	var got, want [6][]byte
	for i := range got {
		got[i] = noise(byte(i), length+2*margin)
		want[i] = bytes.Clone(got[i])
	}
	message := func(buffers [6][]byte, role int) []byte {
		return buffers[use[role]][(offset+7*use[role])%margin:][:length]
	}
	var wanted [2]Digest
	for i := range wanted {
		subtle.XORBytes(message(want, 3*i), message(want, 3*i+1), message(want, 3*i+2))
		wanted[i] = sha256.Sum256(message(want, 3*i))
	}

	var streams [2]Stream
	piece := func(i, from, to int) *Piece {
		return &Piece{&streams[i], message(got, 3*i)[from:to], message(got, 3*i+1)[from:to], message(got, 3*i+2)[from:to]}
	}
	from := 0
	for ; from+pieceSize < length; from += pieceSize {
		Write(piece(0, from, from+pieceSize), piece(1, from, from+pieceSize))
	}
	if x, y := Finish(piece(0, from, length), piece(1, from, length)); wanted != [2]Digest{x, y} {
		t.Fatalf("a wrong hash for buffers %v of %d bytes at offset %d, in pieces of %d", use, length, offset, pieceSize)
	}
	if !slices.EqualFunc(got[:], want[:], bytes.Equal) {
		t.Fatalf("wrong bytes in or around buffers %v of %d bytes at offset %d, in pieces of %d", use, length, offset, pieceSize)
	}
}

func TestStreamsAtEveryLengthAndAlignment(t *testing.T) {
	onBothPaths(t, func(t *testing.T) {
		for length := range longest {
			for offset := range blockSize {
				checkStreams(t, [6]int{0, 1, 2, 3, 4, 5}, length, offset, blockSize<<(offset%3))
			}
		}
	})
}

func TestStreamsMayShareSlicesInEveryWay(t *testing.T) {
	onBothPaths(t, func(t *testing.T) {
		var use [6]int
		var choose func(role, used int)
		choose = func(role, used int) {
			if role == len(use) {
				checkStreams(t, use, longest+20, 3, 2*blockSize)
				return
			}
			for use[role] = 0; use[role] <= used; use[role]++ {
				choose(role+1, max(used, use[role]+1))
			}
		}
		choose(0, 0)
	})
}

func TestPiecesThatTheKernelWouldOverrunAreRefused(t *testing.T) {
	piece := func(to, x, y int) *Piece {
		return &Piece{new(Stream), make([]byte, to), make([]byte, x), make([]byte, y)}
	}
	for name, misuse := range map[string]func(){
		"short X":      func() { Write(piece(128, 64, 128), piece(128, 128, 128)) },
		"short Y":      func() { Finish(piece(128, 128, 128), piece(128, 128, 64)) },
		"short b":      func() { Write(piece(128, 128, 128), piece(64, 64, 64)) },
		"broken block": func() { Write(piece(65, 65, 65), piece(65, 65, 65)) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			misuse()
		})
	}
}
