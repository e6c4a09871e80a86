package scenario

import (
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/config/strictyaml"
)

// Chain makes a verdict more than a trial of one block.
type Chain struct {
	Follow bool          `doc:"A node accepts a block only if it has accepted the parent."`
	Retry  time.Duration `min:"0" max:"24h" doc:"How long after its deadline a light node goes on asking for the same positions. By default, a rejection is final."`
	Depth  int           `min:"1" max:"16_777_216" doc:"With follow: how many accepted blocks a node remembers beyond its history. By default 1,024, or enough to return from the longest branch."`
}

// Check refuses a key that would have no effect.
func (c Chain) Check(at strictyaml.Scope) {
	if c.Depth > 0 && !c.Follow {
		at.At("depth").Errorf("it is for nodes that follow a chain; add follow: true, or leave it out")
	}
}

// Extension returns the phase's attack that builds its later blocks on the first, or nothing.
func (p *Phase) Extension() []Attack {
	at := slices.IndexFunc(p.Attacks, func(a Attack) bool {
		_, keys := a.Chosen()
		_, extends := keys.(Extender)
		return extends
	})
	if at < 0 {
		return nil
	}
	return p.Attacks[at : at+1]
}

func (p Phase) checkExtension(at strictyaml.Scope) {
	switch {
	case p.Extension() == nil:
	case len(p.Attacks) == 1:
		at.At("attacks").Errorf("extend builds on a block that another attack has struck; add one beside it, such as withhold")
	case p.Share < 1:
		at.At("share").Errorf("extend has the attacks strike the first block alone; leave one of the two out")
	}
}
