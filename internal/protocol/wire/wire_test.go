package wire

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"testing"

	"google.golang.org/protobuf/encoding/protodelim"
	"google.golang.org/protobuf/proto"
)

func frame(t testing.TB, m proto.Message) []byte {
	t.Helper()
	var b bytes.Buffer
	if size, err := Write(&b, m); err != nil || size != b.Len() {
		t.Fatalf("wrote %d bytes, reported %d, %v", b.Len(), size, err)
	}
	return b.Bytes()
}

func examples() []proto.Message {
	return []proto.Message{
		&Symbols{Block: bytes.Repeat([]byte{7}, 32), Numbers: []uint32{0, 200, 70000}},
		&Batch{Numbers: []uint32{1, 300}, Data: bytes.Repeat([]byte{9}, 200)},
		&Batch{},
		&Inventory{FromSlot: 3, Full: true, Held: []*Held{{Slot: 4, Header: []byte("0123456789abcdef"), Proof: 3}}},
		&Item{Kind: &Item_Proof{Proof: []byte("proof")}},
	}
}

func TestFramesAreStandardDelimitedProtobuf(t *testing.T) {
	for _, m := range examples() {
		var want bytes.Buffer
		if _, err := protodelim.MarshalTo(&want, m); err != nil {
			t.Fatal(err)
		}
		if got := frame(t, m); !bytes.Equal(got, want.Bytes()) {
			t.Errorf("%T: got %x, want %x", m, got, want.Bytes())
		}
	}
}

func TestReadTellsLiesFromBrokenLinks(t *testing.T) {
	whole := frame(t, examples()[1])
	for name, c := range map[string]struct {
		input []byte
		want  error
	}{
		"nothing":        {nil, io.EOF},
		"cut in length":  {whole[:1], io.ErrUnexpectedEOF},
		"cut in body":    {whole[:2], io.ErrUnexpectedEOF},
		"too long":       {[]byte{0xff, 0xff, 0xff, 0xff, 0x7f}, ErrInvalid},
		"endless length": {bytes.Repeat([]byte{0xff}, 20), ErrInvalid},
		"not protobuf":   {[]byte{2, 0x12, 0x7f}, ErrInvalid},
	} {
		if _, err := Read(bytes.NewReader(c.input), &Batch{}, 1000); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}

func TestSymbolListsAreChecked(t *testing.T) {
	for _, numbers := range [][]uint32{{3, 3}, {4, 3}, {10}, {1 << 31}} {
		if _, err := Unpack(numbers, 10); !errors.Is(err, ErrInvalid) {
			t.Errorf("Unpack(%v) = %v", numbers, err)
		}
		if _, err := Subset(numbers, []int{3, 4, 9}); !errors.Is(err, ErrInvalid) {
			t.Errorf("Subset(%v) = %v", numbers, err)
		}
	}
	if got, err := Subset([]uint32{3, 9}, []int{3, 4, 9}); err != nil || !slices.Equal(got, []int{3, 9}) {
		t.Errorf("got %v, %v", got, err)
	}
}

// FuzzRead holds Read against the library, for every message.
func FuzzRead(f *testing.F) {
	for _, m := range examples() {
		f.Add(frame(f, m))
	}
	f.Add([]byte{7, 0x12, 1, 5, 0x08, 3, 0x12, 0}) // data twice, numbers unpacked
	f.Fuzz(func(t *testing.T, input []byte) {
		const limit = 4096
		library := protodelim.UnmarshalOptions{MaxSize: limit, UnmarshalOptions: proto.UnmarshalOptions{DiscardUnknown: true}}
		for _, example := range examples() {
			got, want := example.ProtoReflect().New().Interface(), example.ProtoReflect().New().Interface()
			_, err := Read(bytes.NewReader(input), got, limit)
			wantErr := library.UnmarshalFrom(bytes.NewReader(input), want)
			if (err == nil) != (wantErr == nil) || err == nil && !proto.Equal(got, want) {
				t.Fatalf("%T: got %v, %v; the library %v, %v", got, got, err, want, wantErr)
			}
		}
	})
}
