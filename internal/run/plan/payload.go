package plan

import (
	"fmt"
	"os"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/config/strictyaml"
	"github.com/pcmtnet/pcmtnet/internal/protocol/transfer"
)

func (p *Plan) sizePayload() (err error) {
	switch payload := p.Scenario.Payload; {
	case payload.Transfers != nil:
		p.PayloadBytes = *payload.Transfers * transfer.Size
	case payload.Random != nil:
		p.PayloadBytes = *payload.Random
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

// File returns the content of one of Files, counted from 0 and starting over after the last. The caller must not change it.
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
