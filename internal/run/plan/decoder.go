package plan

import (
	"github.com/pcmtnet/pcmtnet/internal/coding/stalling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Decoder is that of the full nodes, and empty for peeling.
func (p *Plan) Decoder() scheme.Decoder { return scheme.Decoder(p.Scenario.Decoder).Custom() }

func (p *Plan) chooseDecoder() (err error) {
	p.peeling = p.Scheme
	if p.Scheme, err = scheme.WithDecoder(p.peeling, p.Decoder()); err != nil {
		return p.Scenario.Errorf("decoder", "%v", err)
	}
	// A polar code's smallest stopping set is a codeword, but an LDPC code's need not be.
	if p.Decoder() != "" && !stalling.Stalls(p.Scheme, p.Scheme.StoppingSet(len(p.Scheme.Layers()))) {
		p.Notes = append(p.Notes, "elimination recovers this code's smallest stopping set, so hiding it stalls no block; withhold with the pattern targeted or random instead")
	}
	return nil
}

// otherDecoder is the scheme with the decoder that the scenario did not choose, which a separate process may. It is nil if there is none.
func (p *Plan) otherDecoder() scheme.Layout {
	switch {
	case !p.Setting.Processes:
		return nil
	case p.Decoder() != "":
		return p.peeling
	}
	other, _ := scheme.WithDecoder(p.peeling, scheme.Elimination) // no node can use one that fails
	return other
}
