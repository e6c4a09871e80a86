package peerdas

import (
	"cmp"
	"fmt"
	"sync"

	kzg "github.com/crate-crypto/go-eth-kzg"

	"github.com/pcmtnet/pcmtnet/internal/coding/parallel"
)

// setUp loads the result of Ethereum's ceremony, which the library embeds.
var setUp = sync.OnceValue(func() *kzg.Context {
	context, err := kzg.NewContext4096Secure()
	must(err)
	return context
})

// must stops on a bug: the library objects only to what has been checked by then.
func must(err error) {
	if err != nil {
		panic("peerdas: " + err.Error())
	}
}

// Blobs are spread over the cores here, since the library does not do so with a blob's proofs.
const (
	oneCore  = 1
	blobWork = parallel.MinBytes
)

type (
	cells  = [columns]*kzg.Cell
	proofs = [columns]kzg.KZGProof
)

func (s *peerDAS) newBlock() *block {
	b, size := &block{root: make([]byte, s.RootSize())}, s.MaxSampleSize()
	for index := range b.columns {
		b.columns[index] = make(column, size)
	}
	return b
}

func (b *block) setBlob(blob int, c *cells, p *proofs) {
	for index, column := range b.columns {
		*column.cell(blob), *column.proof(blob) = *c[index], p[index]
	}
}

// extend computes the commitments, cells and proofs of some blobs.
func (s *peerDAS) extend(blobs []kzg.Blob) (*block, error) {
	b, errs := s.newBlock(), make([]error, len(blobs))
	parallel.Each(len(blobs), blobWork, func(i int) {
		commitment, err := setUp().BlobToKZGCommitment(&blobs[i], oneCore)
		c, p, extending := setUp().ComputeCellsAndKZGProofs(&blobs[i], oneCore)
		if errs[i] = cmp.Or(err, extending); errs[i] == nil {
			copy(b.root[i*pointSize:], commitment[:])
			b.setBlob(i, &c, &p)
			s.memo.keepProofs(commitment, &p)
		}
	})
	return b, cmp.Or(errs...)
}

// rebuild recovers a whole block from at least half of its columns, all verified.
func (s *peerDAS) rebuild(part *block) *block {
	b, indices := s.newBlock(), part.held()
	copy(b.root, part.root)
	parallel.Each(s.blobs, blobWork, func(blob int) {
		known := make([]*kzg.Cell, len(indices))
		for i, index := range indices {
			known[i] = part.columns[index].cell(blob)
		}
		if p := s.memo.proofsOf(b.commitment(blob)); p != nil {
			c, err := setUp().RecoverCells(indices, known, oneCore)
			must(err)
			b.setBlob(blob, &c, p)
			return
		}
		c, p, err := setUp().RecoverCellsAndComputeKZGProofs(indices, known, oneCore)
		must(err)
		b.setBlob(blob, &c, &p)
	})
	return b
}

// verify checks every column that a block holds, all in one pairing.
func (b *block) verify() error {
	var (
		commitments []kzg.KZGCommitment
		indices     []uint64
		values      []*kzg.Cell
		openings    []kzg.KZGProof
	)
	for index, c := range b.columns {
		for blob := range c.blobs() {
			commitments, indices = append(commitments, b.commitment(blob)), append(indices, uint64(index))
			values, openings = append(values, c.cell(blob)), append(openings, *c.proof(blob))
		}
	}
	if len(indices) == 0 {
		return nil
	}
	if err := setUp().VerifyCellKZGProofBatch(commitments, indices, values, openings); err != nil {
		return fmt.Errorf("the batch does not match the commitments: %w", err)
	}
	return nil
}
