package cells

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/chain"
)

func TestSetsActAsListsOfTheirCells(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for range 2000 {
		count := 1 + random.IntN(20)
		draw := func() Set {
			odds := float64(random.IntN(3)) / 2
			return SetOf(count, func(int) bool { return random.Float64() < odds })
		}
		s, u := draw(), draw()
		for got, has := range map[*Set]func(int) bool{
			new(s.And(u)):     func(cell int) bool { return s.Has(cell) && u.Has(cell) },
			new(s.Or(u)):      func(cell int) bool { return s.Has(cell) || u.Has(cell) },
			new(s.Without(u)): func(cell int) bool { return s.Has(cell) && !u.Has(cell) },
		} {
			var want []int
			for cell := range count {
				if has(cell) {
					want = append(want, cell)
				}
			}
			if *got != SetOf(count, has) || got.Len() != len(want) || !slices.Equal(slices.Collect(got.All()), want) || (*got == "") != (want == nil) {
				t.Fatalf("of %x and %x: got %x, want the cells %v", s, u, *got, want)
			}
		}
	}
}

var shape = Shape{Cells: 10, CellSize: 3, MaxHeaderSize: 5}

func examples() []*Parts {
	cells := make([][]byte, shape.Cells)
	cells[1], cells[9] = []byte("one"), []byte("ten")
	return []*Parts{
		{Block: chain.Hash{1}, Wanted: "\xff\x03"},
		{Block: chain.Hash{2}, Held: "\x01\x00", Header: []byte("head")},
		{Block: chain.Hash{3}, Held: "\x02\x02", Wanted: "\x01\x00", Sent: "\x02\x02", Cells: cells},
	}
}

func TestPartsComeBackAsTheyWereSent(t *testing.T) {
	for _, p := range examples() {
		metadata, message := shape.Encode(p)
		got, err := shape.Decode(GroupID(p.Block), metadata, message)
		if err != nil || !reflect.DeepEqual(got, p) || len(metadata) != shape.MetadataSize() || len(message) != shape.MessageSize(p) {
			t.Errorf("%+v came back as %+v from %d and %d bytes: %v", p, got, len(metadata), len(message), err)
		}
	}
}

func TestMalformedPartsAreRefused(t *testing.T) {
	id, metadata := string(GroupID(chain.Hash{})), "\x01\x00\x00\x00"
	for name, c := range map[string][3]string{
		"a short id":              {id[1:], metadata, ""},
		"another version":         {"\x01" + id[1:], metadata, ""},
		"no metadata":             {id, "", "\x00\x01\x00abc"},
		"a cell beyond the group": {id, "\x00\x04\x00\x00", ""},
		"a long header":           {id, metadata, "\x06header\x00\x00"},
		"no bitmap":               {id, metadata, "\x04head"},
		"an empty message":        {id, metadata, "\x00\x00\x00"},
		"a short cell":            {id, metadata, "\x00\x01\x00ab"},
		"a cell too many":         {id, metadata, "\x00\x01\x00abcdef"},
		"a padded length":         {id, metadata, "\x80\x00\x01\x00ab"},
	} {
		if p, err := shape.Decode([]byte(c[0]), []byte(c[1]), []byte(c[2])); err == nil {
			t.Errorf("%s gives %+v", name, p)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, p := range examples() {
		metadata, message := shape.Encode(p)
		f.Add(metadata, message)
	}
	f.Fuzz(func(t *testing.T, metadata, message []byte) {
		p, err := shape.Decode(GroupID(chain.Hash{}), metadata, message)
		if err != nil {
			return
		}
		if again, same := shape.Encode(p); !bytes.Equal(again, metadata) || !bytes.Equal(same, message) {
			t.Errorf("%x and %x are read as %+v, which is written otherwise", metadata, message, p)
		}
	})
}

func TestNodesKnowEachBlobIndependently(t *testing.T) {
	const draws, known, blobs = 4000, 0.9, 8
	m, more := &Mempool{Mempool: chain.Mempool{Blobs: blobs, Known: known}}, &Mempool{Mempool: chain.Mempool{Blobs: 2 * blobs, Known: known}}
	var all, twice float64
	for i := range draws {
		node := peer.ID(fmt.Sprint(i))
		drawn := m.draw(node, 1)
		if drawn.Len() == blobs {
			all++
		}
		if drawn.Len() == blobs && m.draw(node, 2).Len() == blobs {
			twice++
		}
		if drawn != SetOf(blobs, more.draw(node, 1).Has) {
			t.Fatalf("node %d has others of the first blobs when there are more", i)
		}
	}
	for count, odds := range map[float64]float64{all: math.Pow(known, blobs), twice: math.Pow(known, 2*blobs)} {
		if math.Abs(count-draws*odds) > 4*math.Sqrt(draws*odds*(1-odds)) {
			t.Errorf("%.0f of %d nodes have every blob, where the odds are %.3f", count, draws, odds)
		}
	}
}
