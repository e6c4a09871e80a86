package rs2d

import (
	"bytes"
	"math/bits"
	"slices"
	"sync"

	"github.com/klauspost/reedsolomon"
)

// symbolMultiple is what Leopard needs of a symbol's length.
const symbolMultiple = 64

// codec is the Reed-Solomon code of one line: Leopard, over GF(2^8) if the line
// fits in that field and over GF(2^16) otherwise.
type codec struct {
	grid
	size int
	// strip is how many bytes of each symbol are coded at once.
	strip int
	// encoder is made at first use: the tables of GF(2^16) are large, and a node
	// that only samples never needs them.
	encoder func() reedsolomon.Encoder
}

func newCodec(g grid, size int) *codec {
	parity := g.width - g.side
	block := 1 << bits.Len(uint(parity-1))
	points := roundUp(g.side, block) + block
	field, strip := reedsolomon.WithLeopardGF16(true), size
	if points <= 256 {
		field, strip = reedsolomon.WithLeopardGF(true), min(size, roundUp(stripBudget/points, symbolMultiple))
	}
	return &codec{grid: g, size: size, strip: strip, encoder: sync.OnceValue(func() reedsolomon.Encoder {
		// With its inversion cache, v1.14.2 confuses erasure patterns and returns wrong symbols.
		encoder, err := reedsolomon.New(g.side, parity, field, reedsolomon.WithInversionCache(false))
		mustFit(err)
		return encoder
	})}
}

var stripBudget = 256 << 10

// complete fills the nil symbols of a line from its first side symbols that are not
// nil. It returns the index of a further one that disagrees with those, or -1.
func (c *codec) complete(line [][]byte) (conflict int) {
	var missing, surplus []int
	for i, symbol := range line {
		if symbol == nil {
			missing = append(missing, i)
		} else if i-len(missing) >= c.side {
			surplus = append(surplus, i)
		}
	}
	hasData := len(missing) == 0 || missing[0] >= c.side
	fresh, scratch := make([]byte, len(missing)*c.size), make([]byte, len(surplus)*c.strip)
	for n, i := range missing {
		line[i] = slices.Clip(fresh[n*c.size:][:c.size])
	}

	shards := make([][]byte, len(line))
	for start := 0; start < c.size; start += c.strip {
		end := min(start+c.strip, c.size)
		for i, symbol := range line {
			shards[i] = symbol[start:end]
		}
		for n, i := range surplus {
			shards[i] = scratch[n*c.strip:][:end-start]
		}
		if hasData {
			mustFit(c.encoder().Encode(shards))
		} else {
			mustFit(c.encoder().Reconstruct(emptied(emptied(shards, missing), surplus)))
		}
		for _, i := range surplus {
			if !bytes.Equal(shards[i], line[i][start:end]) {
				return i
			}
		}
	}
	return -1
}

// emptied marks shards as lost. Reconstruct then writes into their capacity.
func emptied(shards [][]byte, lost []int) [][]byte {
	for _, i := range lost {
		shards[i] = shards[i][:0]
	}
	return shards
}

// mustFit stops on a bug in this package. The library objects only to the number
// and length of shards, never to their bytes, and New has fixed both.
func mustFit(err error) {
	if err != nil {
		panic("rs2d: " + err.Error())
	}
}
