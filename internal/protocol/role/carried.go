package role

import (
	"bytes"
	"errors"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

var errOtherHeader = errors.New("it carries the header of another block")

// packGroup makes a message for one of the route's topics.
func (n *Node) packGroup(header *chain.Header, data []byte) []byte {
	var carried []byte
	if n.grouped.headers {
		carried = header.Bytes()
	}
	return n.Memo.packRouted(n.scheme, header, carried, data)
}

// carriedLimit bounds the header in such a message. It is 0 if there is none.
func (n *Node) carriedLimit() int {
	if !n.grouped.headers {
		return 0
	}
	return n.Chain.MaxHeaderSize()
}

func sameHeader(s *slot, encoded []byte) bool { return bytes.Equal(s.header.Bytes(), encoded) }

// awaitCarried gives the slot of a block that a message is about, or nil if there is none in time. It first takes the header
// that the message carries, if any. That is checked even if the node has the block, or the next node would blame this one for it.
func (n *Node) awaitCarried(in *scope, block chain.Hash, encoded []byte, then func(*slot, error)) {
	s := n.table.byBlock[block]
	if s != nil && (encoded == nil || sameHeader(s, encoded)) {
		then(s, nil)
		return
	}
	// A message can overtake its header, which takes other links.
	await := func() {
		n.awaitSlot(in, block, n.now.Add(n.timing.SampleTimeout), func(s *slot) { then(s, nil) })
	}
	if encoded == nil {
		await()
		return
	}
	n.parseHeader(in, encoded, func(header *chain.Header, err error) {
		switch {
		case errors.Is(err, wire.ErrInvalid):
			then(nil, err)
		case header.ID() != block:
			then(nil, invalid(errOtherHeader))
		case err != nil:
			await() // this machine's clock is behind
		default:
			_, _ = n.takeParsed(header, carried) // an error is about a twin, which is not the sender's fault
			then(n.table.byBlock[block], nil)
		}
	})
}
