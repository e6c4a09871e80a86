package fraudproof

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/pcmtnet/pcmtnet/chain"
)

// Kind is what a proof shows.
type Kind string

// The kinds of proof.
const (
	IncorrectCoding    Kind = "incorrect-coding"
	InvalidTransaction Kind = "invalid-transaction"
	Equivocation       Kind = "equivocation"
)

const (
	version = 1

	codingTag       = 1
	transactionTag  = 2
	equivocationTag = 3

	prefixSize = 2 // version and tag
)

// Proof convicts a block. It is immutable.
type Proof struct {
	kind    Kind
	header  *chain.Header
	detail  string
	encoded []byte
}

// Kind says what the proof shows.
func (p *Proof) Kind() Kind { return p.kind }

// Header is that of the convicted block. An equivocation convicts every block of
// its slot; Header is then the one of its two with the lower ID.
func (p *Proof) Header() *chain.Header { return p.header }

// Detail says in a few words what is wrong. It is for people, and may change.
func (p *Proof) Detail() string { return p.detail }

// Bytes is what [Verify] reads. The caller must not change it.
func (p *Proof) Bytes() []byte { return slices.Clip(p.encoded) }

// NewIncorrectCoding wraps the evidence that decoding h's block ended in: the
// Proof of a scheme.Result. It does not check it. It returns nil if h is nil.
func NewIncorrectCoding(h *chain.Header, evidence []byte) *Proof {
	if h == nil {
		return nil
	}
	return &Proof{IncorrectCoding, h, "the root commits to no codeword", append(begin(codingTag, h), evidence...)}
}

// NewEquivocation proves that two blocks were signed for one slot. Their order
// makes no difference.
func NewEquivocation(a, b *chain.Header) (*Proof, error) {
	switch {
	case a == nil || b == nil:
		return nil, errors.New("an equivocation needs two headers")
	case a.Slot() != b.Slot():
		return nil, fmt.Errorf("no equivocation: the headers are for slots %d and %d", a.Slot(), b.Slot())
	case a.ID() == b.ID():
		return nil, errors.New("no equivocation: both headers are of the same block")
	}
	if idA, idB := a.ID(), b.ID(); bytes.Compare(idA[:], idB[:]) > 0 {
		a, b = b, a
	}
	detail := fmt.Sprintf("two blocks signed for slot %d", a.Slot())
	return &Proof{Equivocation, a, detail, appendHeader(begin(equivocationTag, a), b)}, nil
}

// MaxSize bounds the length of every valid proof on a chain.
func MaxSize(c *chain.Chain) int {
	header := lengthSize + c.MaxHeaderSize()
	return prefixSize + header + max(c.Scheme().MaxProofSize(), header+maxChargeSize(c.Scheme()))
}

// Verify returns the proof that encoded holds, if it convicts a block of c.
// It copies what it keeps.
func Verify(c *chain.Chain, encoded []byte) (*Proof, error) {
	proof, err := verify(c, encoded)
	if err != nil {
		return nil, fmt.Errorf("fraud proof: %w", err)
	}
	return proof, nil
}

func verify(c *chain.Chain, encoded []byte) (*Proof, error) {
	switch {
	case c == nil:
		return nil, errors.New("no chain to verify it on")
	case len(encoded) > MaxSize(c):
		return nil, fmt.Errorf("has %d bytes; with this genesis none has more than %d", len(encoded), MaxSize(c))
	case len(encoded) < prefixSize:
		return nil, errCutShort
	case encoded[0] != version:
		return nil, fmt.Errorf("version %d is unknown; this release reads version %d", encoded[0], version)
	}
	r := &reader{rest: encoded[prefixSize:]}
	h, err := r.header(c)
	if err != nil {
		return nil, err
	}
	switch encoded[1] {
	case codingTag:
		if err := c.Scheme().VerifyMiscoding(h.Root(), r.rest); err != nil {
			return nil, err
		}
		return NewIncorrectCoding(h, r.rest), nil
	case transactionTag:
		detail, err := verifyCharge(c, h, r)
		if err != nil {
			return nil, err
		}
		return &Proof{InvalidTransaction, h, detail, bytes.Clone(encoded)}, nil
	case equivocationTag:
		return verifyEquivocation(c, h, r)
	default:
		return nil, fmt.Errorf("kind %d is unknown", encoded[1])
	}
}

func verifyEquivocation(c *chain.Chain, first *chain.Header, r *reader) (*Proof, error) {
	second, err := r.header(c)
	if err != nil {
		return nil, err
	}
	if err := r.end(); err != nil {
		return nil, err
	}
	proof, err := NewEquivocation(first, second)
	if err == nil && proof.header != first {
		return nil, errors.New("the header with the lower ID must come first")
	}
	return proof, err
}
