package plan

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"os"

	"github.com/pcmtnet/pcmtnet/internal/coding/blobs"
	"github.com/pcmtnet/pcmtnet/internal/coding/sharefile"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/config/strictyaml"
	"github.com/pcmtnet/pcmtnet/internal/protocol/transfer"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func (p *Plan) sizePayload() (err error) {
	switch payload := p.Scenario.Payload; {
	case payload.Transfers != nil:
		p.PayloadBytes = *payload.Transfers * transfer.Size
	case payload.Random != nil:
		p.PayloadBytes = *payload.Random
	case payload.Blobs > 0:
		p.PayloadBytes = payload.Blobs * blobs.Size
		p.chooseBlobs()
	default:
		p.Files, err = payload.List()
		for _, file := range p.Files {
			p.PayloadBytes = max(p.PayloadBytes, file.Size)
		}
		// One file is read once. Many are read in their turn, since a chain of them may not fit into memory.
		if len(p.Files) == 1 {
			p.onlyFile, err = readPayload(p.Files[0])
		}
		if err != nil {
			return p.Scenario.Errorf("payload."+strictyaml.Chosen(payload), "%v", err)
		}
	}
	return nil
}

// checkShares decodes a file of shares, whose own size says little about the payload's.
func (p *Plan) checkShares() error {
	path, chosen := p.Scenario.Payload.Shares, p.Scenario.Tree.Scheme
	if path == "" {
		return nil
	}
	if chosen.Format() == nil {
		return p.Scenario.Errorf("payload.shares", "the scheme %s has no shares of its own; write file in place of shares, or set tree.scheme to %s",
			chosen.Name(), words.Or(p.Registry.WithFormat()))
	}
	shares, err := chosen.ReadShares(p.onlyFile)
	if err != nil {
		if others := p.Registry.Reading(p.onlyFile, chosen.Name()); len(others) > 0 {
			err = fmt.Errorf("%w. With tree.scheme set to %s, the file would play", err, words.Or(others))
		}
		return p.Scenario.Errorf("payload.shares", "%q is no block of %s: %v", path, chosen.Name(), err)
	}
	if _, isText := sharefile.AsText(shares); isText {
		p.Notes = append(p.Notes, "the shares of payload.shares are plain text, whose characters are played as they are")
	}
	p.shares = shares
	p.PayloadBytes = len(shares)
	return nil
}

// checkBlobs refuses a shape with rows to spare, in which no row would be one of the payload's blobs.
func (p *Plan) checkBlobs() error {
	count := p.Scenario.Payload.Blobs
	if cellular, ok := scheme.AsCellular(p.Scheme); ok && count > 0 && cellular.Cells() != count {
		return p.Scenario.Errorf("tree.symbol_size", "this shape has %d blobs, and payload.blobs is %d; leave out k and symbol_size", cellular.Cells(), count)
	}
	return nil
}

// Opaque returns a slot's payload, unless that is transfers. The caller must not change it.
func (p *Plan) Opaque(slot uint64) ([]byte, error) {
	if p.Scenario.Payload.Shares != "" {
		return p.shares, nil
	}
	if p.blobs != nil {
		return p.blobs(), nil
	}
	if len(p.Files) > 0 {
		return p.File(slot - 1)
	}
	return p.Bytes(Payloads, slot, p.PayloadBytes), nil
}

// Twin returns a payload that differs from an opaque one, and that the scheme takes too.
func (p *Plan) Twin(payload []byte) []byte {
	if p.blobs != nil {
		return blobs.Twin(payload)
	}
	// One of several files may be empty.
	twin := make([]byte, max(1, len(payload)))
	copy(twin, payload)
	if !p.Scheme.Spec().Shares {
		twin[0] ^= 1
		return twin
	}
	// The end of the last share holds no namespace, and as a field element it stays in the field.
	const element = 32
	end := twin[max(0, len(twin)-element):]
	clear(end)
	if bytes.Equal(twin, payload) {
		end[len(end)-1] = 1
	}
	return twin
}

// Filler returns a payload that the scheme takes: so many random bytes, or else the twin of the scenario's shares or blobs.
func (p *Plan) Filler(purpose Purpose, slot uint64, size int) []byte {
	if p.Scheme.Spec().Shares {
		return p.Twin(p.shares)
	}
	if p.blobs != nil {
		return p.Twin(p.blobs())
	}
	return p.Bytes(purpose, slot, size)
}

// Commitments returns, in hex, what other systems know the block with this root by.
func (p *Plan) Commitments(root []byte) (all []string) {
	for _, commitment := range scheme.Commitments(p.Scheme, root) {
		all = append(all, hex.EncodeToString(commitment))
	}
	return all
}

// File returns the content of one of Files, counted from 0 and starting over after the last. The caller must not change it.
// A file of shares stays in its own form, so that a digest or a copy is that of the user's file.
func (p *Plan) File(index uint64) ([]byte, error) {
	if len(p.Files) == 1 {
		return p.onlyFile, nil
	}
	return readPayload(p.Files[index%uint64(len(p.Files))])
}

func readPayload(file scenario.PayloadFile) ([]byte, error) {
	content, err := os.ReadFile(file.Path)
	if err == nil && len(content) != file.Size {
		return nil, fmt.Errorf("%q has changed its size from %d to %d bytes", file.Path, file.Size, len(content))
	}
	return content, err
}
