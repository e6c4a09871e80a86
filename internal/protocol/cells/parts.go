package cells

import (
	"bytes"
	"errors"
	"fmt"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/pcmtnet/pcmtnet/chain"
)

// Parts is what one node tells another about a group. Nobody changes it.
type Parts struct {
	Block        chain.Hash
	Held, Wanted Set
	// Header is that of the block, for a peer that may lack it, or nil.
	Header []byte
	// Cells has a place for each cell of the group, unless Sent is empty. Only those in Sent count.
	Sent  Set
	Cells [][]byte
}

// Shape is that of the parts of one group.
type Shape struct{ Cells, CellSize, MaxHeaderSize int }

// GroupIDSize is the length of every GroupID.
const GroupIDSize = 1 + len(chain.Hash{})

// GroupID is what gossipsub knows a block's parts by.
func GroupID(block chain.Hash) []byte { return append([]byte{0}, block[:]...) }

// BlockOf undoes GroupID.
func BlockOf(groupID []byte) (chain.Hash, error) {
	if len(groupID) != GroupIDSize || groupID[0] != 0 {
		return chain.Hash{}, errors.New("a group id that names no block")
	}
	return chain.Hash(groupID[1:]), nil
}

// MetadataSize is the length of the metadata that Encode gives.
func (s Shape) MetadataSize() int { return 2 * setSize(s.Cells) }

// MessageSize is that of the message.
func (s Shape) MessageSize(p *Parts) int {
	if p.Header == nil && p.Sent == "" {
		return 0
	}
	return protowire.SizeBytes(len(p.Header)) + setSize(s.Cells) + p.Sent.Len()*s.CellSize
}

// Encode gives the metadata and the message, which may be empty.
func (s Shape) Encode(p *Parts) (metadata, message []byte) {
	metadata = s.appendSet(s.appendSet(nil, p.Held), p.Wanted)
	size := s.MessageSize(p)
	if size == 0 {
		return metadata, nil
	}
	message = protowire.AppendBytes(make([]byte, 0, size), p.Header)
	message = s.appendSet(message, p.Sent)
	for cell := range p.Sent.All() {
		message = append(message, p.Cells[cell]...)
	}
	return metadata, message
}

func (s Shape) appendSet(to []byte, set Set) []byte {
	if set == "" {
		return append(to, make([]byte, setSize(s.Cells))...)
	}
	return append(to, set...)
}

// Decode takes only what Encode can give. The result shares the message's memory.
func (s Shape) Decode(groupID, metadata, message []byte) (p *Parts, err error) {
	p = &Parts{}
	if p.Block, err = BlockOf(groupID); err != nil {
		return nil, err
	}
	if len(metadata) != s.MetadataSize() {
		return nil, fmt.Errorf("metadata of %d bytes, where %d cells take %d", len(metadata), s.Cells, s.MetadataSize())
	}
	size := setSize(s.Cells)
	if p.Held, err = s.decodeSet(metadata[:size]); err != nil {
		return nil, err
	}
	if p.Wanted, err = s.decodeSet(metadata[size:]); err != nil {
		return nil, err
	}
	if len(message) == 0 {
		return p, nil
	}
	return p, s.decodeMessage(p, message)
}

func (s Shape) decodeMessage(p *Parts, message []byte) (err error) {
	header, read := protowire.ConsumeBytes(message)
	size := setSize(s.Cells)
	if read < 0 || len(header) > s.MaxHeaderSize || len(message) < read+size {
		return errors.New("parts that are cut short, or have too long a header")
	}
	if len(header) > 0 {
		// A header outlives the cells beside it.
		p.Header = bytes.Clone(header)
	}
	if p.Sent, err = s.decodeSet(message[read:][:size]); err != nil {
		return err
	}
	if len(message) != s.MessageSize(p) || read != protowire.SizeBytes(len(header)) {
		return fmt.Errorf("parts of %d bytes that name %d cells", len(message), p.Sent.Len())
	}
	if p.Sent == "" {
		return nil
	}
	p.Cells = make([][]byte, s.Cells)
	rest := message[read+size:]
	for cell := range p.Sent.All() {
		p.Cells[cell] = rest[:s.CellSize:s.CellSize]
		rest = rest[s.CellSize:]
	}
	return nil
}

func (s Shape) decodeSet(bitmap []byte) (Set, error) {
	if used := s.Cells % 8; used > 0 && bitmap[len(bitmap)-1]>>used != 0 {
		return "", fmt.Errorf("a bitmap that names more than the %d cells of its group", s.Cells)
	}
	return fromBitmap(bitmap), nil
}
