package sampling

import (
	cryptorand "crypto/rand"
	"encoding/binary"
	"math/rand/v2"
)

// Stream returns the repeatable random stream of one node in one slot. Under one
// seed, no two pairs of node and slot share a stream.
//
// It is for experiments. Whoever knows the seed knows the draws, so a node that
// faces a real producer needs [Secure].
func Stream(seed, node, slot uint64) rand.PCG {
	// Each line can be undone, so different keys stay different.
	key := mix(seed)
	high := mix(key + node)
	low := mix(high ^ mix(key) + slot)
	high = mix(high + low)
	return *rand.NewPCG(high, low)
}

// mix is one step of SplitMix64: a bijection in which each bit affects all others.
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Secure returns a source backed by crypto/rand. It is safe for concurrent use.
func Secure() rand.Source { return secure{} }

type secure struct{}

func (secure) Uint64() uint64 {
	var word [8]byte
	_, _ = cryptorand.Read(word[:]) // documented never to return an error
	return binary.LittleEndian.Uint64(word[:])
}
