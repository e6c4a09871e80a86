package fraudproof

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/pcmtnet/pcmtnet/chain"
)

// lengthSize is the size of the length that precedes a header.
const lengthSize = 4

var errCutShort = errors.New("cut short")

// begin encodes what all proofs start with.
func begin(tag byte, h *chain.Header) []byte { return appendHeader([]byte{version, tag}, h) }

func appendHeader(b []byte, h *chain.Header) []byte {
	return append(binary.BigEndian.AppendUint32(b, uint32(len(h.Bytes()))), h.Bytes()...)
}

// reader takes a proof apart without copying it.
type reader struct{ rest []byte }

func (r *reader) take(n int) ([]byte, error) {
	if n < 0 || n > len(r.rest) {
		return nil, errCutShort
	}
	taken := r.rest[:n:n]
	r.rest = r.rest[n:]
	return taken, nil
}

func (r *reader) header(c *chain.Chain) (*chain.Header, error) {
	length, err := r.take(lengthSize)
	if err != nil {
		return nil, err
	}
	encoded, err := r.take(int(binary.BigEndian.Uint32(length)))
	if err != nil {
		return nil, err
	}
	return c.ParseHeader(encoded)
}

func (r *reader) end() error {
	if len(r.rest) > 0 {
		return fmt.Errorf("%d bytes follow its end", len(r.rest))
	}
	return nil
}
