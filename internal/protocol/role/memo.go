package role

import (
	"bytes"
	"maps"
	"slices"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/net/peerid"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// memoSlots is how far back a Memo reaches. Nodes keep what they hold of older blocks alive themselves.
const memoSlots = 16

// Memo lets the nodes of one thread do equal work once: verifying equal bytes, decoding a block, and checking its
// transfers. Each is still charged the time. Such nodes also hand each other messages as they are, so they reuse
// the memory of none. The zero value is empty and ready.
type Memo struct {
	blocks map[chain.Hash]*blockMemo
	latest uint64
	groups map[peer.ID][]int
	proofs []proofMemo // the latest last
}

// blockMemo is the work that has been done on one block.
type blockMemo struct {
	scheme scheme.Scheme
	root   []byte
	slot   uint64

	batches map[batchKey][]*batchMemo
	count   int
	// decoded is nil until some node has. The attempts that have ended otherwise are kept meanwhile, the latest last.
	decoded  *attempt
	attempts []*attempt
	// messages has the routed message for the bytes at an address. Nodes that publish one batch then share it.
	messages map[*byte][]byte
	// blank stands in for the bytes of replies to full nodes, or is nil.
	blank []byte
	// made has the groups that nodes have made themselves, by their first symbols.
	made   map[int]Verified
	checks map[checkKey]transferCheck
}

type batchKey struct{ first, symbols, bytes int }

func keyOf(symbols []int, size int) batchKey {
	if len(symbols) == 0 {
		return batchKey{}
	}
	return batchKey{symbols[0], len(symbols), size}
}

// batchMemo is a batch that has been verified.
type batchMemo struct {
	number  int
	symbols []int
	batch   []byte
	pool    scheme.Pool
	// brings lists all that the pool has, once a full node has asked.
	brings []int
}

// attempt is a pool that has been told to decode, and changes no more.
type attempt struct {
	batches []int // by number, ascending
	pool    scheme.Pool
	result  scheme.Result
}

type proofMemo struct {
	encoded []byte
	proof   *fraudproof.Proof
	err     error
}

// checkKey says which of a block's ancestors were at hand.
type checkKey [chain.AncestorWindow]bool

func (m *Memo) block(s scheme.Scheme, header *chain.Header) *blockMemo {
	b := m.blocks[header.ID()]
	if b == nil {
		if m.blocks == nil {
			m.blocks = map[chain.Hash]*blockMemo{}
		}
		b = &blockMemo{scheme: s, root: header.Root(), slot: header.Slot(), batches: map[batchKey][]*batchMemo{}, messages: map[*byte][]byte{}, checks: map[checkKey]transferCheck{}}
		m.blocks[header.ID()] = b
	}
	if b.slot > m.latest {
		m.latest = b.slot
		maps.DeleteFunc(m.blocks, func(_ chain.Hash, old *blockMemo) bool { return m.forgets(old) })
	}
	return b
}

func (m *Memo) forgets(b *blockMemo) bool { return b.slot+memoSlots < m.latest }

func (b *blockMemo) find(symbols []int, batch []byte) *batchMemo {
	for _, known := range b.batches[keyOf(symbols, len(batch))] {
		if slices.Equal(known.symbols, symbols) && bytes.Equal(known.batch, batch) {
			return known
		}
	}
	return nil
}

// verify checks a batch for real, unless just the same one has passed.
func (b *blockMemo) verify(symbols []int, batch []byte) (*batchMemo, error) {
	if known := b.find(symbols, batch); known != nil {
		return known, nil
	}
	pool, err := b.scheme.NewPool(b.root)
	if err != nil {
		return nil, err
	}
	if err := pool.Add(symbols, batch); err != nil {
		return nil, err
	}
	b.count++
	key := keyOf(symbols, len(batch))
	verified := &batchMemo{number: b.count, symbols: slices.Clone(symbols), batch: batch, pool: pool}
	b.batches[key] = append(b.batches[key], verified)
	return verified, nil
}

func (b *blockMemo) verifyDelivery(v Verified) (Verified, error) {
	count := b.count
	known, err := b.verify(v.Symbols, v.batch)
	if err != nil {
		return v, err
	}
	if b.count > count && len(v.batch) > 0 {
		b.messages[&v.batch[0]] = v.Message
	}
	v.Symbols, v.source = known.symbols, known.pool
	return v, nil
}

// encoded returns the batch for just these symbols, if one has been verified.
func (b *blockMemo) encoded(symbols []int) []byte {
	for _, known := range b.batches[keyOf(symbols, b.scheme.BatchSize(symbols))] {
		if slices.Equal(known.symbols, symbols) {
			return known.batch
		}
	}
	return nil
}

// heldBy lists all that a pool has.
func (b *blockMemo) heldBy(pool scheme.Pool) (held []int) {
	for symbol := range scheme.Symbols(b.scheme) {
		if pool.Has(symbol) {
			held = append(held, symbol)
		}
	}
	return held
}

// verifyProof is for jobs. The memo may be nil, here and below.
func (m *Memo) verifyProof(c *chain.Chain, encoded []byte) (*fraudproof.Proof, error) {
	const kept = 64
	if m == nil {
		return fraudproof.Verify(c, encoded)
	}
	for _, known := range slices.Backward(m.proofs) {
		if bytes.Equal(known.encoded, encoded) {
			return known.proof, known.err
		}
	}
	proof, err := fraudproof.Verify(c, encoded)
	m.proofs = append(m.proofs[max(0, len(m.proofs)-kept):], proofMemo{encoded, proof, err})
	return proof, err
}

func (m *Memo) checkTransfers(c *chain.Chain, b fraudproof.Block, atHand map[chain.Hash]fraudproof.Block) transferCheck {
	if m == nil {
		return runTransferCheck(c, b, atHand)
	}
	var key checkKey
	for i, id := range b.Header.Ancestors() {
		_, key[i] = atHand[id]
	}
	checks := m.block(c.Scheme(), b.Header).checks
	if _, done := checks[key]; !done {
		checks[key] = runTransferCheck(c, b, atHand)
	}
	return checks[key]
}

// known returns a delivery's batch if just the same one has been verified, and otherwise nil.
func (m *Memo) known(s scheme.Scheme, header *chain.Header, v Verified) *batchMemo {
	if m == nil {
		return nil
	}
	return m.block(s, header).find(v.Symbols, v.batch)
}

func (m *Memo) groupsOf(custody sampling.Custody, id peer.ID) []int {
	if m == nil {
		return custody.Of(peerid.NodeID(id))
	}
	groups := m.groups[id]
	if len(groups) != custody.PerNode {
		if m.groups == nil {
			m.groups = map[peer.ID][]int{}
		}
		groups = custody.Of(peerid.NodeID(id))
		m.groups[id] = groups
	}
	return groups
}

// packRouted is wire.PackRouted.
func (m *Memo) packRouted(s scheme.Scheme, header *chain.Header, carried, data []byte) []byte {
	id := header.ID()
	if m != nil {
		known := m.block(s, header).messages[&data[0]]
		if len(known) == wire.RoutedLimit(len(carried), len(data)) && bytes.HasPrefix(known, id[:]) {
			return known
		}
	}
	return wire.PackRouted(id, carried, data)
}

// keepPacked has all who send a batch share one message, and also those who pass it on.
func (m *Memo) keepPacked(s scheme.Scheme, header *chain.Header, batch, message []byte) {
	if m != nil {
		messages := m.block(s, header).messages
		messages[&batch[0]] = message
		messages[&message[len(message)-len(batch)]] = message
	}
}

// newPool makes a full node's.
func (m *Memo) newPool(s scheme.Scheme, header *chain.Header) (scheme.Pool, error) {
	pool, err := s.NewPool(header.Root())
	if m == nil || err != nil {
		return pool, err
	}
	b := m.block(s, header)
	return &memoPool{block: b, held: sets.Of(b.heldBy(pool), scheme.Symbols(s)), own: pool}, nil
}
