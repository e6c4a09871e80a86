package uncoded

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"slices"
	"testing"

	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/schemetest"
)

func newTree(tb testing.TB, k, size int) scheme.Scheme {
	tb.Helper()
	s, err := New(scheme.Spec{K: k, SymbolSize: size})
	if err != nil {
		tb.Fatal(err)
	}
	return s
}

func TestTinyAndOddTreesConform(t *testing.T) {
	for _, k := range []int{1, 2, 3, 5, 17} {
		t.Run(fmt.Sprint(k), func(t *testing.T) { schemetest.Run(t, newTree(t, k, 9)) })
	}
}

func TestFormatIsAsDocumented(t *testing.T) {
	hash := func(parts ...[]byte) []byte {
		sum := sha256.Sum256(slices.Concat(parts...))
		return sum[:]
	}
	a, b, c := hash([]byte("\x00\x00\x00\x00\x00ab")), hash([]byte("\x00\x00\x00\x00\x01cd")), hash([]byte("\x00\x00\x00\x00\x02e\x00"))
	block, err := newTree(t, 3, 2).Build([]byte("abcde"))
	if err != nil {
		t.Fatal(err)
	}
	if want := hash([]byte{1}, hash([]byte{1}, a, b), c); !bytes.Equal(block.Root(), want) {
		t.Errorf("the root is %x, want %x", block.Root(), want)
	}
	for _, sample := range []struct {
		symbols []int
		want    []byte
	}{
		{[]int{1}, slices.Concat([]byte("cd"), a, c)},
		{[]int{0, 2}, slices.Concat([]byte("abe\x00"), b)},
		{[]int{0, 1, 2}, []byte("abcde\x00")},
	} {
		if got, err := block.Batch(sample.symbols); err != nil || !bytes.Equal(got, sample.want) {
			t.Errorf("the batch of %v is %x (%v), want %x", sample.symbols, got, err, sample.want)
		}
	}
}

func FuzzBatch(f *testing.F) { schemetest.FuzzBatch(f, newTree(f, 11, 4)) }
