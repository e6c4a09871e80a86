package peerdas

import (
	"sync"

	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr/fft"
	kzg "github.com/crate-crypto/go-eth-kzg"
)

// domain has a blob's points. Its coset has those of the parity cells.
var domain = sync.OnceValue(func() *fft.Domain {
	shift, err := fft.Generator(2 * kzg.ScalarsPerBlob)
	must(err)
	return fft.NewDomain(kzg.ScalarsPerBlob, fft.WithShift(shift))
})

// cellsOf extends a valid blob. The library does the same, but only after seconds of set-up.
func cellsOf(blob *kzg.Blob) *cells {
	values, err := kzg.DeserializeBlob(blob)
	must(err)
	// Both halves are in bit-reversed order, which DIT takes and DIF gives.
	domain().FFTInverse(values, fft.DIT, fft.WithNbTasks(oneCore))
	domain().FFT(values, fft.DIF, fft.OnCoset(), fft.WithNbTasks(oneCore))
	parity := new(kzg.Blob)
	for i, value := range values {
		fr.BigEndian.PutElement((*[elementSize]byte)(parity[i*elementSize:]), value)
	}
	var c cells
	for index := range dataColumns {
		c[index] = (*kzg.Cell)(blob[index*cellSize:])
		c[dataColumns+index] = (*kzg.Cell)(parity[index*cellSize:])
	}
	return &c
}
