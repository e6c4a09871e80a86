package scheme

import "github.com/pcmtnet/pcmtnet/internal/text/keyed"

// Spec names a scheme and its shape. A scheme leaves zero what it ignores.
type Spec struct {
	Scheme     string  `json:"scheme"`
	K          int     `json:"k"`
	Rate       float64 `json:"rate"`
	Q          int     `json:"q"`
	Layers     int     `json:"layers"`
	SymbolSize int     `json:"symbol_size"`
	// Keys holds the scheme's own keys, if it has any, as compact JSON with every
	// default written out. It is text so that specs can be compared and hashed.
	Keys string `json:"keys,omitempty"`
	// Shares says that payloads are in the scheme's own [Format], and are taken as they are.
	Shares bool `json:"shares,omitempty"`
	// Framing is the bytes of each data symbol that carry no payload; see [Framer].
	Framing int `json:"framing,omitempty"`
}

// KeyErrorf returns an error that blames a key of the tree, such as "k" or "symbol_size".
// Users then see the line of their scenario, or the flag, that gave it.
func KeyErrorf(key, format string, args ...any) error { return keyed.Errorf(key, format, args...) }

// Capacity is the longest payload that fits, in bytes.
func (s Spec) Capacity() int { return s.K * s.SymbolCapacity() }

// SymbolCapacity is the bytes of a payload that one data symbol carries.
func (s Spec) SymbolCapacity() int { return s.SymbolSize - s.Framing }

// Scheme commits to payloads so that their availability can be sampled.
// It is immutable and safe for concurrent use.
type Scheme interface {
	Layout

	// Build encodes and commits to a payload, padded with zeros. It copies the payload.
	// With Spec.Shares it takes only whole and valid ones.
	Build(payload []byte) (Block, error)
	// BuildMiscoded is Build with one equation-breaking variable. Every symbol
	// of the result still verifies against its root.
	BuildMiscoded(payload []byte, fault Fault) (Block, error)
	// NewPool starts collecting symbols under a root. It is cheap, since
	// every light node calls it for every block.
	NewPool(root []byte) (Pool, error)
	// VerifyMiscoding returns nil only if proof shows that root commits to no codeword.
	VerifyMiscoding(root, proof []byte) error

	// RootSize is the length of every root.
	RootSize() int
	// BatchSize is the exact length of the batch for these symbols. It never
	// exceeds the sum of their single batches.
	BatchSize(symbols []int) int
	// MaxSampleSize bounds the batch of any one symbol.
	MaxSampleSize() int
	// MaxProofSize bounds a proof of miscoding. It is 0 if no block can be miscoded.
	MaxProofSize() int
}

// Source hands out symbols with the proofs that tie them to a root.
type Source interface {
	// Has reports whether the symbol and all of its proof are held.
	Has(symbol int) bool
	// Batch encodes held symbols, given in strictly ascending order, with their
	// proofs, each shared part once. The caller owns the result.
	Batch(symbols []int) ([]byte, error)
}

// Block is a whole encoded payload. It is safe for concurrent use.
type Block interface {
	Source
	// Root is the commitment. The caller must not change it.
	Root() []byte
}

// Pool collects verified symbols of one block and decodes them. Add and Decode
// need exclusive access; the other methods may run together.
type Pool interface {
	Source
	// Add verifies a batch and keeps its symbols, or fails and keeps nothing.
	// The pool may keep batch, so the caller must not change it afterwards.
	Add(symbols []int, batch []byte) error
	// Symbol returns a held symbol, or nil. The caller must not change it.
	Symbol(symbol int) []byte
	// Decode does all that the held symbols allow. After a stall it can be called
	// again with more of them. Once it has decoded, the pool has every symbol.
	Decode() Result
}

// BatchVerifier is a Scheme that can verify a batch for less than it takes to keep it.
// It is optional, and saves light nodes memory.
type BatchVerifier interface {
	// VerifyBatch returns nil just if a new Pool's Add would.
	VerifyBatch(root []byte, symbols []int, batch []byte) error
}

// BatchAppender is a Source that can write into memory that the caller reuses. It is optional.
type BatchAppender interface {
	// AppendBatch appends what Batch would return.
	AppendBatch(to []byte, symbols []int) ([]byte, error)
}

// Square is a Scheme whose base layer is best drawn in two dimensions. It is optional.
type Square interface {
	// Square lists all positions of the base layer, row by row.
	Square() []int
}

// Result is how decoding ended.
type Result struct {
	Outcome
	// Data is the padded payload, if decoded. The caller must not change it.
	Data []byte
	// Proof is what VerifyMiscoding accepts, if miscoded.
	Proof []byte
}
