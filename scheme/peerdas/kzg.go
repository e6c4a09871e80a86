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

// openings are cells with their proofs, to be verified together.
type openings struct {
	commitments []kzg.KZGCommitment
	indices     []uint64
	cells       []*kzg.Cell
	proofs      []kzg.KZGProof
}

func (o *openings) add(root []byte, blob, index int, cell *kzg.Cell, proof *kzg.KZGProof) {
	o.commitments = append(o.commitments, kzg.KZGCommitment(root[blob*pointSize:]))
	o.indices = append(o.indices, uint64(index))
	o.cells = append(o.cells, cell)
	o.proofs = append(o.proofs, *proof)
}

// addColumn leaves out the cells that a known column, which may be nil, has too.
func (o *openings) addColumn(root []byte, index int, sent, known column) {
	for blob := range sent.blobs() {
		if cell, proof := sent.cell(blob), sent.proof(blob); !known.has(blob, cell, proof) {
			o.add(root, blob, index, cell, proof)
		}
	}
}

// verify checks them all in one pairing.
func (o *openings) verify() error {
	if len(o.indices) == 0 {
		return nil
	}
	if err := setUp().VerifyCellKZGProofBatch(o.commitments, o.indices, o.cells, o.proofs); err != nil {
		return fmt.Errorf("the batch does not match the commitments: %w", err)
	}
	return nil
}

// verify checks every column that a block holds.
func (b *block) verify() error {
	var all openings
	for index, c := range b.columns {
		all.addColumn(b.root, index, c, nil)
	}
	return all.verify()
}
