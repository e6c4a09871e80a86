package codedtree

import (
	"bytes"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
)

// claim heads a proof of miscoding. It says that the other variables of a check
// XOR to something else than the tree commits to for the accused.
type claim struct {
	layer          int
	check, accused int32
}

const claimSize = 1 + 4 + 4

var errCheckHolds = errors.New("the check that the proof names holds")

func (c claim) encode() []byte {
	out := binary.BigEndian.AppendUint32([]byte{byte(c.layer + 1)}, uint32(c.check))
	return binary.BigEndian.AppendUint32(out, uint32(c.accused))
}

func (s *Shape) parseClaim(proof []byte) (claim, error) {
	if len(proof) < claimSize {
		return claim{}, fmt.Errorf("%d bytes are too few for a proof", len(proof))
	}
	l := s.numbered(int(proof[0]))
	if l == nil {
		return claim{}, fmt.Errorf("the proof names layer %d, but the tree has layers 1 to %d", proof[0], len(s.layers))
	}
	c := claim{
		layer:   int(proof[0]) - 1,
		check:   int32(binary.BigEndian.Uint32(proof[1:])),
		accused: int32(binary.BigEndian.Uint32(proof[5:])),
	}
	if !slices.Contains(l.Graph.Check(int(c.check)), c.accused) {
		return claim{}, fmt.Errorf("layer %d has no check %d with variable %d", c.layer+1, uint32(c.check), uint32(c.accused))
	}
	return c, nil
}

// proofOpening reveals the variables of a check, but only the hash of the accused,
// which may have no value of the right length at all.
func (s *Shape) proofOpening(c claim) opening {
	check := s.layers[c.layer].Graph.Check(int(c.check))
	o := s.newOpening(new(scratch), c.layer, len(check), func(j int, positions []int32) []int32 {
		if j == c.layer {
			return append(positions, check...)
		}
		return positions
	})
	o.sealed = c.accused
	return o
}

// VerifyMiscoding implements [scheme.Scheme].
func (s *Shape) VerifyMiscoding(root, proof []byte) error {
	if err := s.checkRoot(root); err != nil {
		return err
	}
	c, err := s.parseClaim(proof)
	if err != nil {
		return err
	}
	o := s.proofOpening(c)
	lowest, upper, err := o.split(proof[claimSize:])
	if err != nil {
		return err
	}
	values, err := o.read(root, lowest, upper)
	if err != nil {
		return err
	}
	sum := make([]byte, s.layers[c.layer].symbolSize)
	var committed []byte
	for i, variable := range o.levels[0].positions {
		if variable == c.accused {
			committed = values[i]
		} else {
			subtle.XORBytes(sum, sum, values[i])
		}
	}
	if digest := sha256.Sum256(sum); bytes.Equal(digest[:], committed) {
		return errCheckHolds
	}
	return nil
}

// MaxProofSize implements [scheme.Scheme].
func (s *Shape) MaxProofSize() int {
	most := 0
	for j, l := range s.layers {
		most = max(most, claimSize+(l.checkDegree-1)*l.symbolSize+hashSize+l.checkDegree*s.pathSize(j))
	}
	return most
}
