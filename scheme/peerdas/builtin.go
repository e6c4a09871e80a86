package peerdas

import (
	_ "embed"
	"sync"

	bls "github.com/consensys/gnark-crypto/ecc/bls12-381"
	kzg "github.com/crate-crypto/go-eth-kzg"

	"github.com/pcmtnet/pcmtnet/internal/coding/blobs"
)

// firstWitnesses has the commitment and the proofs of built-in blob 0, and then those of blob 1.
// A test holds it to the library, and writes it anew with -update.
//
//go:embed builtin.bin
var firstWitnesses []byte

// builtinWitnesses needs no set-up: the blobs lie on a line, and so do their commitments and proofs.
var builtinWitnesses = sync.OnceValue(func() []witness {
	const points = 1 + columns
	all := make([]witness, blobs.Numbers)
	line := make([]bls.G1Jac, len(all))
	for point := range points {
		origin := readPoint(firstWitnesses[point*pointSize:])
		step := readPoint(firstWitnesses[(points+point)*pointSize:])
		step.Sub(&step, &origin)
		line[0].FromAffine(&origin)
		for number := 1; number < len(line); number++ {
			line[number].Set(&line[number-1]).AddMixed(&step)
		}
		for number, p := range bls.BatchJacobianToAffineG1(line) {
			if point == 0 {
				all[number].commitment = p.Bytes()
			} else {
				all[number].proofs[point-1] = p.Bytes()
			}
		}
	}
	return all
})

func readPoint(compressed []byte) (p bls.G1Affine) {
	_, err := p.SetBytes(compressed[:pointSize])
	must(err)
	return p
}

// builtinWitness returns nil for a blob that is not one of payload.blobs.
func builtinWitness(blob *kzg.Blob) *witness {
	for at := 0; at < blobSize; at += elementSize {
		if blob[at] != 0 {
			return nil
		}
	}
	number, ok := blobs.Number(unframe(blob[:]))
	if !ok {
		return nil
	}
	return &builtinWitnesses()[number]
}
