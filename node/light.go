package node

import (
	"math/rand/v2"

	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/sampling"
)

// Light keeps only headers, and judges each block by samples and fraud proofs.
type Light struct{ *core }

// LightConfig is how a light node samples.
type LightConfig struct {
	// Samples is the number of draws per block.
	Samples int
	// Replacement lets a position be drawn twice.
	Replacement bool
	// Tolerate is how many samples may be missing at the deadline.
	Tolerate int
	// Strategy chooses the positions. Nil draws them uniformly. If it panics, or
	// chooses none or one that does not exist, the node stops and Close says why.
	Strategy sampling.Strategy
	// Random gives the source of a slot's draw. Nil means crypto/rand, the only
	// safe choice against a producer that is not part of the experiment.
	Random func(slot uint64) rand.Source
	// FromSlot makes the node ignore earlier slots.
	FromSlot uint64
	// Groups is how many groups it keeps and serves, and 0 means the PerNode of the genesis.
	// To sample just those, give it a [sampling.Custody] with as many as its Strategy.
	Groups int
}

// NewLight starts a light node.
func NewLight(cfg Config, light LightConfig) (*Light, error) {
	if light.Strategy == nil {
		light.Strategy = sampling.Uniform{}
	}
	if light.Random == nil {
		light.Random = func(uint64) rand.Source { return sampling.Secure() }
	}
	n, _, err := start(cfg, func(c role.Config) (*role.Light, error) { return role.NewLight(c, role.LightConfig(light)) })
	if err != nil {
		return nil, err
	}
	return &Light{n}, nil
}
