package role

import (
	"bytes"
	"slices"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/coding/blobs"
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/peerdas"
	"github.com/pcmtnet/pcmtnet/scheme/polar"
)

// counted is a scheme that counts the work of its pools.
type counted struct {
	scheme.Scheme
	decodes int
}

type countedPool struct {
	scheme.Pool
	of *counted
}

func (c *counted) NewPool(root []byte) (scheme.Pool, error) {
	pool, err := c.Scheme.NewPool(root)
	return countedPool{pool, c}, err
}

func (p countedPool) Decode() scheme.Result {
	p.of.decodes++
	return p.Pool.Decode()
}

type memoCase struct {
	*testing.T
	scheme *counted
	block  scheme.Block
	memo   *blockMemo
}

var memoPayload = []byte("a block that many nodes decode")

func newMemoCase(t *testing.T, fault *scheme.Fault) memoCase {
	s, err := polar.NewPruned(scheme.Spec{Scheme: "prpcmt", K: 32, Rate: 0.5, Q: 4, Layers: 2, SymbolSize: 16})
	if err != nil {
		t.Fatal(err)
	}
	block, err := s.Build(memoPayload)
	if fault != nil {
		block, err = s.BuildMiscoded(memoPayload, *fault)
	}
	if err != nil {
		t.Fatal(err)
	}
	c := &counted{Scheme: s}
	return memoCase{t, c, block, &blockMemo{scheme: c, root: block.Root(), batches: map[batchKey][]*batchMemo{}}}
}

func (c memoCase) batch(symbols []int) []byte {
	batch, err := c.block.Batch(symbols)
	if err != nil {
		c.Fatal(err)
	}
	return batch
}

// pool has all symbols but some.
func (c memoCase) pool(lacking ...int) *memoPool {
	all := scheme.Symbols(c.scheme)
	p := &memoPool{block: c.memo, held: make([]bool, all)}
	symbols := slices.DeleteFunc(sets.Upto(all), func(symbol int) bool { return slices.Contains(lacking, symbol) })
	if err := p.Add(symbols, c.batch(symbols)); err != nil {
		c.Fatal(err)
	}
	return p
}

func TestAMemoVerifiesEqualBytesOnceAndAnyOthersAnew(t *testing.T) {
	c, symbols := newMemoCase(t, nil), []int{1, 5, 9}
	good := c.batch(symbols)
	for range 3 {
		if _, err := c.memo.verify(symbols, bytes.Clone(good)); err != nil || c.memo.count != 1 {
			t.Fatalf("%v, after %d checks", err, c.memo.count)
		}
	}
	for i := range good {
		bad := bytes.Clone(good)
		bad[i] ^= 1
		if _, err := c.memo.verify(symbols, bad); err == nil {
			t.Fatalf("a batch passes with byte %d changed", i)
		}
	}
	if _, err := c.memo.verify([]int{1, 5, 10}, good); err == nil {
		t.Error("a batch passes for other symbols")
	}
}

func TestABlockIsDecodedOnceButOnlyForNodesThatHoldEnough(t *testing.T) {
	c := newMemoCase(t, nil)
	for lacking := range 3 {
		p := c.pool(lacking)
		if got := p.Decode(); got.State != scheme.Decoded || !bytes.HasPrefix(got.Data, memoPayload) || c.scheme.decodes != 1 {
			t.Fatalf("without symbol %d: %v, after %d decodings", lacking, got.State, c.scheme.decodes)
		}
		if batch, err := p.Batch([]int{lacking}); err != nil || !bytes.Equal(batch, c.batch([]int{lacking})) {
			t.Errorf("symbol %d is not recovered: %v", lacking, err)
		}
	}
	hidden := c.scheme.StoppingSet(len(c.scheme.Layers()))
	p := c.pool(hidden...)
	if got := p.Decode().State; got != scheme.Stalled || p.Has(hidden[0]) {
		t.Errorf("without a stopping set: %v", got)
	}
	if _, err := p.Batch(hidden[:1]); err == nil {
		t.Error("a node serves what only others hold")
	}
}

func TestEachNodeFindsFraudInWhatItHoldsItself(t *testing.T) {
	c := newMemoCase(t, &scheme.Fault{Layer: 2, Position: 3})
	first, same, other := c.pool().Decode(), c.pool().Decode(), c.pool(0).Decode()
	if first.State == scheme.Decoded || first.State == scheme.Stalled || same.State != first.State || other.State != first.State || c.scheme.decodes != 2 {
		t.Errorf("%v, %v and %v, after %d decodings", first.State, same.State, other.State, c.scheme.decodes)
	}
}

func TestFullNodesFetchColumnsWithoutACopy(t *testing.T) {
	spec, _ := peerdas.Keys{}.Fit(scheme.Spec{}, blobs.Size)
	plain, err := peerdas.New(spec, peerdas.Keys{})
	if err != nil {
		t.Fatal(err)
	}
	s, payload := plain.(scheme.Costly).Memoized(), blobs.Payload(1, 0)
	block, _ := s.Build(payload)
	memo, shared := &Memo{}, &blockMemo{scheme: s, root: block.Root(), batches: map[batchKey][]*batchMemo{}}
	newPool := func() *memoPool { return &memoPool{block: shared, held: make([]bool, scheme.Symbols(s))} }
	sender, receiver, held := newPool(), newPool(), sets.Upto(100)[30:]
	if err := sender.Add(held, memoCase{T: t, block: block}.batch(held)); err != nil {
		t.Fatal(err)
	}
	reply, err := Answer(s, memo.forFullNodes(sender), Request{Symbols: sets.Upto(95), Full: true})
	if err != nil || !shared.isBlank(reply.Batch) || len(reply.Batch) != 65*s.MaxSampleSize() {
		t.Fatalf("a reply of %d bytes: %v", len(reply.Batch), err)
	}
	if newPool().Add(reply.Symbols, bytes.Clone(reply.Batch)) == nil {
		t.Error("zeros pass for columns")
	}
	if err := receiver.Add(reply.Symbols, reply.Batch); err != nil || receiver.Has(95) || !bytes.Equal(receiver.Decode().Data, payload) {
		t.Errorf("the reply does not bring just its columns: %v", err)
	}
	memo.latest = memoSlots + 1
	if memo.forFullNodes(sender) != scheme.Source(sender) {
		t.Error("a forgotten block gets a blank reply")
	}
}
