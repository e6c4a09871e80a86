package sha256x2

import (
	"crypto/sha256"
	"fmt"
	"testing"
)

func BenchmarkTwoMessages(b *testing.B) {
	for _, size := range []int{64, 512, 2048, 20_000} {
		first, second, to := make([]byte, size), make([]byte, size), make([]byte, 2*size)
		run := func(name string, hash func()) {
			b.Run(fmt.Sprintf("%d/%s", size, name), func(b *testing.B) {
				b.SetBytes(int64(2 * size))
				for b.Loop() {
					hash()
				}
			})
		}
		run("Standard", func() { sha256.Sum256(first); sha256.Sum256(second) })
		run("Sum", func() { Sum(Message{Body: first}, Message{Body: second}) })
		run("WithXOR", func() {
			var streams [2]Stream
			Finish(&Piece{&streams[0], to[:size], first, second}, &Piece{&streams[1], to[size:], first, to[:size]})
		})
	}
}
