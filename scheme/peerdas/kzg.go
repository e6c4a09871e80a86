package peerdas

import (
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

// witness is what comes with a blob in its transaction.
type witness struct {
	commitment kzg.KZGCommitment
	proofs     proofs
}

func prove(blob *kzg.Blob) *witness {
	commitment, err := setUp().BlobToKZGCommitment(blob, oneCore)
	must(err)
	_, p, err := setUp().ComputeCellsAndKZGProofs(blob, oneCore)
	must(err)
	return &witness{commitment, p}
}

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

// extend makes the block of some valid blobs.
func (s *peerDAS) extend(blobs []kzg.Blob) *block {
	b := s.newBlock()
	parallel.Each(len(blobs), blobWork, func(i int) {
		w := builtinWitness(&blobs[i])
		if w == nil {
			w = s.memo.prove(&blobs[i])
		}
		copy(b.root[i*pointSize:], w.commitment[:])
		b.setBlob(i, cellsOf(&blobs[i]), &w.proofs)
	})
	return b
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
		c, p, err := setUp().RecoverCellsAndComputeKZGProofs(indices, known, oneCore)
		must(err)
		b.setBlob(blob, &c, &p)
	})
	return b
}

// opening is a cell with all that it takes to verify it.
type opening struct {
	commitment kzg.KZGCommitment
	index      uint64
	cell       kzg.Cell
	proof      kzg.KZGProof
}

func newOpening(root []byte, blob, index int, cell *kzg.Cell, proof *kzg.KZGProof) opening {
	return opening{kzg.KZGCommitment(root[blob*pointSize:]), uint64(index), *cell, *proof}
}

type openings []opening

// verify checks them all in one pairing.
func (all openings) verify() error {
	if len(all) == 0 {
		return nil
	}
	var (
		commitments []kzg.KZGCommitment
		indices     []uint64
		values      []*kzg.Cell
		points      []kzg.KZGProof
	)
	for i := range all {
		commitments = append(commitments, all[i].commitment)
		indices = append(indices, all[i].index)
		values = append(values, &all[i].cell)
		points = append(points, all[i].proof)
	}
	if err := setUp().VerifyCellKZGProofBatch(commitments, indices, values, points); err != nil {
		return fmt.Errorf("the batch does not match the commitments: %w", err)
	}
	return nil
}

// verify checks every column that a block holds.
func (b *block) verify() error {
	all := make(openings, 0, len(b.held())*len(b.root)/pointSize)
	for index, c := range b.columns {
		for blob := range c.blobs() {
			all = append(all, newOpening(b.root, blob, index, c.cell(blob), c.proof(blob)))
		}
	}
	return all.verify()
}
