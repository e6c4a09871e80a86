package peerdas

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"

	kzg "github.com/crate-crypto/go-eth-kzg"

	"github.com/pcmtnet/pcmtnet/internal/coding/blobs"
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/scheme"
)

const (
	columns     = kzg.CellsPerExtBlob
	dataColumns = columns / 2
	cellSize    = kzg.BytesPerCell
	blobSize    = dataColumns * cellSize
	elementSize = kzg.SerializedScalarSize
	// pointSize is that of a commitment and of a proof.
	pointSize = kzg.CompressedG1Size

	// A field element whose first byte is zero is always below the modulus.
	elementPayload = elementSize - 1
	cellFraming    = cellSize / elementSize

	ethereumBlobs = 21
	// mostBlobs is the limit in the tag of MaxBlobs.
	mostBlobs = 4096
)

// Keys are the scheme's own in a scenario, and carry its [scheme.Format].
type Keys struct {
	MaxBlobs int `min:"1" max:"4096" doc:"The most blobs in a block. By default, Ethereum's 21, or 256 with payload.blobs."`
}

// forFullBlobs lifts the default limit for a payload that counts its blobs, and so cannot pass Ethereum's by mistake.
func (k Keys) forFullBlobs() Keys { return Keys{MaxBlobs: cmp.Or(k.MaxBlobs, blobs.Most)} }

// Fit returns the fewest blobs that hold the payload. It keeps to a SymbolSize that is
// whole cells, unless K is not 64, and rounds any other shape up as far as it takes.
func (k Keys) Fit(asked scheme.Spec, payloadBytes int) (scheme.Spec, error) {
	const largestK, largestSymbol = 1 << 24, 1 << 30
	switch {
	case asked.K < 0 || asked.K > largestK:
		return asked, scheme.KeyErrorf("k", "%d is out of range; peerdas has %d data columns", asked.K, dataColumns)
	case asked.SymbolSize < 0 || asked.SymbolSize > largestSymbol:
		return asked, scheme.KeyErrorf("symbol_size", "%d is out of range; a column has %d bytes for each blob", asked.SymbolSize, cellSize)
	}
	if !asked.Shares && payloadBytes > 0 && payloadBytes%blobs.Size == 0 {
		k = k.forFullBlobs()
	}
	given, perBlob := sets.CeilDiv(cmp.Or(asked.K, dataColumns)*asked.SymbolSize, blobSize), blobSize
	if !asked.Shares {
		perBlob -= dataColumns * cellFraming
	} else if err := checkLength(payloadBytes); err != nil {
		return asked, err
	}
	blobs := max(1, sets.CeilDiv(payloadBytes, perBlob))
	exact := given > 0 && asked.SymbolSize == given*cellSize
	if exact && (given < blobs || asked.Shares && given != blobs) {
		return asked, scheme.KeyErrorf("symbol_size", "%d gives a block %d of the %d blobs that the payload takes; write %d, or leave it out",
			asked.SymbolSize, given, blobs, blobs*cellSize)
	}
	if !asked.Shares {
		blobs = max(blobs, given)
	}
	return k.shape(asked, blobs)
}

func (k Keys) shape(asked scheme.Spec, blobs int) (scheme.Spec, error) {
	spec := scheme.Spec{Scheme: "peerdas", Keys: asked.Keys, K: dataColumns, Rate: 0.5, SymbolSize: blobs * cellSize, Shares: asked.Shares}
	if !spec.Shares {
		spec.Framing = blobs * cellFraming
	}
	switch limit := cmp.Or(k.MaxBlobs, ethereumBlobs); {
	case blobs > mostBlobs:
		return spec, scheme.KeyErrorf("scheme", "this block takes %d blobs, and peerdas has at most %d", blobs, mostBlobs)
	case blobs > limit:
		return spec, scheme.KeyErrorf("scheme", "this block takes %d blobs, and peerdas has up to %d, which hold %d bytes; for more, write {peerdas: {max_blobs: %d}}",
			blobs, limit, limit*(spec.Capacity()/blobs), blobs)
	}
	return spec, nil
}

func checkLength(length int) error {
	if rest := length % blobSize; rest > 0 {
		return fmt.Errorf("blob %d is cut short: it has %d of %d bytes", length/blobSize, rest, blobSize)
	} else if length == 0 {
		return errors.New("blob 0 is missing; a block without blobs has nothing to sample")
	}
	return nil
}

// CheckShares takes whole blobs whose elements all lie in the field.
func (Keys) CheckShares(payload []byte) error {
	if err := checkLength(len(payload)); err != nil {
		return err
	}
	for at := 0; at < len(payload); at += elementSize {
		if bytes.Compare(payload[at:][:elementSize], kzg.BlsModulus[:]) >= 0 {
			return fmt.Errorf("blob %d is outside the field: its element %d, at byte %d of the payload, is not below the modulus of BLS12-381",
				at/blobSize, at%blobSize/elementSize, at)
		}
	}
	return nil
}

// toBlobs checks a payload, and copies it into blobs.
func (s *peerDAS) toBlobs(payload []byte) ([]kzg.Blob, error) {
	var misfit error
	if capacity := s.spec.Capacity(); len(payload) > capacity || s.spec.Shares && len(payload) < capacity {
		misfit = fmt.Errorf("the payload has %d bytes, but %d blobs take %d", len(payload), s.blobs, capacity)
	}
	if s.spec.Shares {
		misfit = cmp.Or(Keys{}.CheckShares(payload), misfit)
	}
	if misfit != nil {
		return nil, misfit
	}
	blobs := make([]kzg.Blob, s.blobs)
	if s.spec.Shares {
		for i := range blobs {
			blobs[i] = kzg.Blob(payload[i*blobSize:])
		}
		return blobs, nil
	}
	// Column by column, so that a transfer lies in one or two, and can be shown in a fraud proof.
	for column := range dataColumns {
		for i := range blobs {
			for at := column * cellSize; at < (column+1)*cellSize; at += elementSize {
				payload = payload[copy(blobs[i][at+1:][:elementPayload], payload):]
			}
		}
	}
	return blobs, nil
}

// payloadOf is the inverse of toBlobs, for a whole block.
func (s *peerDAS) payloadOf(b *block) []byte {
	payload := make([]byte, 0, s.spec.Capacity())
	if !s.spec.Shares {
		for column := range dataColumns {
			payload = append(payload, s.Unframe(b.Symbol(column))...)
		}
		return payload
	}
	for blob := range s.blobs {
		for column := range dataColumns {
			payload = append(payload, b.columns[column].cell(blob)[:]...)
		}
	}
	return payload
}

func (s *peerDAS) Unframe(symbol []byte) []byte {
	if s.spec.Shares {
		return symbol
	}
	return unframe(symbol)
}

func unframe(elements []byte) []byte {
	payload := make([]byte, 0, len(elements))
	for ; len(elements) >= elementSize; elements = elements[elementSize:] {
		payload = append(payload, elements[1:elementSize]...)
	}
	return payload
}
