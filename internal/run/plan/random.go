package plan

import (
	"crypto/ed25519"
	"encoding/binary"
	"math"
	"math/rand/v2"

	"github.com/pcmtnet/pcmtnet/sampling"
)

// Purpose keeps the random streams of a run apart. Light nodes use their own numbers, from 0.
type Purpose uint64

// The purposes besides light nodes' draws.
const (
	Attacker Purpose = math.MaxUint64 - iota
	Payloads
	Keys
	Topology
	Churn
	Shuffle
	Beacons
	Accomplices
	Keepers
	Routing
	Links
	Routers
	SybilKeepers
	Learning
)

// Random returns the stream of a purpose for one slot, or for one node.
func (p *Plan) Random(purpose Purpose, index uint64) *rand.Rand {
	stream := sampling.Stream(p.Seed, uint64(purpose), index)
	return rand.New(&stream)
}

// Bytes returns bytes that follow from the seed.
func (p *Plan) Bytes(purpose Purpose, index uint64, length int) []byte {
	random := p.Random(purpose, index)
	out := make([]byte, 0, length+8)
	for len(out) < length {
		out = binary.LittleEndian.AppendUint64(out, random.Uint64())
	}
	return out[:length]
}

// Key returns a key that follows from the seed, and so is fit only for a run in one process.
func (p *Plan) Key(index uint64) ed25519.PrivateKey {
	return ed25519.NewKeyFromSeed(p.Bytes(Keys, index, ed25519.SeedSize))
}
