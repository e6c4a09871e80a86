package node

import "github.com/pcmtnet/pcmtnet/internal/protocol/role"

// Dishonest is a node of one of this module's own attacks.
type Dishonest struct{ *core }

// NewDishonest starts one. Only this module can name the machine that it takes.
func NewDishonest(cfg Config, build func(role.Config) (role.Role, error)) (*Dishonest, error) {
	n, _, err := start(cfg, build)
	if err != nil {
		return nil, err
	}
	return &Dishonest{n}, nil
}

// Call runs f within a step of the machine.
func (d *Dishonest) Call(f func()) { d.call(f) }
