package square

import (
	"bytes"
	"math/bits"
	"slices"
	"sync"

	"github.com/klauspost/reedsolomon"
)

// SymbolMultiple is what Leopard needs of a symbol's length.
const SymbolMultiple = 64

// codec is the Reed-Solomon code of one line: Leopard, over GF(2^8) if the line
// fits in that field and over GF(2^16) otherwise.
type codec struct {
	Grid
	size int
	// encoder is made at first use: the tables of GF(2^16) are large, and a node
	// that only samples never needs them.
	encoder func() reedsolomon.Encoder
	// scratch holds a *[]byte with room for the parity of a line.
	scratch sync.Pool
}

func newCodec(g Grid, size int) *codec {
	parity := g.Width - g.Side
	block := 1 << bits.Len(uint(parity-1))
	field := reedsolomon.WithLeopardGF(true)
	if (g.Side+block-1)/block*block+block > 256 {
		field = reedsolomon.WithLeopardGF16(true)
	}
	c := &codec{Grid: g, size: size}
	c.scratch.New = func() any { return new(make([]byte, parity*size)) }
	c.encoder = sync.OnceValue(func() reedsolomon.Encoder {
		// With its inversion cache, v1.14.2 confuses erasure patterns and returns wrong symbols.
		encoder, err := reedsolomon.New(g.Side, parity, field, reedsolomon.WithInversionCache(false))
		mustFit(err)
		return encoder
	})
	return c
}

// complete fills the nil symbols of a line from its first side symbols that are not
// nil. It returns the index of a further one that disagrees with those, or -1.
func (c *codec) complete(line [][]byte) (conflict int) {
	var missing, surplus []int
	for i, symbol := range line {
		if symbol == nil {
			missing = append(missing, i)
		} else if i-len(missing) >= c.Side {
			surplus = append(surplus, i)
		}
	}
	scratch := c.scratch.Get().(*[]byte)
	defer c.scratch.Put(scratch)
	// The library reconstructs a shard of length zero into its capacity.
	hasData, length := len(missing) == 0 || missing[0] >= c.Side, 0
	if hasData {
		length = c.size
	}
	shards := slices.Clone(line)
	lend := func(indices []int, room []byte) {
		for n, i := range indices {
			shards[i] = room[n*c.size:][:length:c.size]
		}
	}
	lend(missing, make([]byte, len(missing)*c.size))
	lend(surplus, *scratch)
	if hasData {
		mustFit(c.encoder().Encode(shards))
	} else {
		mustFit(c.encoder().Reconstruct(shards))
	}
	for _, i := range missing {
		line[i] = shards[i]
	}
	for _, i := range surplus {
		if !bytes.Equal(shards[i], line[i]) {
			return i
		}
	}
	return -1
}

// mustFit stops on a bug in this package. The library objects only to the number
// and length of shards, never to their bytes, and New has fixed both.
func mustFit(err error) {
	if err != nil {
		panic("square: " + err.Error())
	}
}
