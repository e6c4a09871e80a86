package blobs

import (
	"bytes"
	"math/big"
	"slices"
	"testing"
)

func numbersIn(t *testing.T, payload []byte) (numbers []int) {
	t.Helper()
	rows := make([][]byte, len(payload)/Size)
	for i, piece := range slices.Collect(slices.Chunk(payload, pieceSize)) {
		rows[i%len(rows)] = append(rows[i%len(rows)], piece...)
	}
	for row, blob := range rows {
		number, ok := Number(blob)
		if !ok {
			t.Fatalf("row %d is no blob of ours", row)
		}
		numbers = append(numbers, number)
	}
	return numbers
}

func TestTheLastBlobsArePrivate(t *testing.T) {
	for _, c := range []struct {
		payload []byte
		want    []int
	}{
		{Payload(1, 0), []int{0}},
		{Payload(4, 0), []int{0, 1, 2, 3}},
		{Payload(4, 2), []int{0, 1, 256, 257}},
		{Payload(2, 2), []int{256, 257}},
		{Twin(Payload(3, 1)), []int{0, 1, 512}},
	} {
		if got := numbersIn(t, c.payload); !slices.Equal(got, c.want) {
			t.Errorf("got the blobs %v, want %v", got, c.want)
		}
	}
}

func TestTheLastBlobIsStillOnTheLine(t *testing.T) {
	origin, second, last := Blob(0), Blob(1), Blob(Numbers-1)
	for at := 0; at < Size; at += elementSize {
		read := func(blob []byte) *big.Int { return new(big.Int).SetBytes(blob[at:][:elementSize]) }
		want := new(big.Int).Sub(read(second), read(origin))
		want.Mul(want, big.NewInt(Numbers-1))
		want.Add(want, read(origin))
		if read(last).Cmp(want) != 0 {
			t.Fatalf("the element at byte %d is %v, want %v", at, read(last), want)
		}
	}
}

func TestAChangedBlobHasNoNumber(t *testing.T) {
	changed := bytes.Clone(Blob(7))
	changed[Size-1] ^= 1
	for _, blob := range [][]byte{changed, changed[:5], nil, make([]byte, Size)} {
		if number, ok := Number(blob); ok {
			t.Errorf("%d bytes pass for blob %d", len(blob), number)
		}
	}
}
