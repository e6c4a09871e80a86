package attacks

import (
	"crypto/ed25519"

	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/node"
)

// Corruptible starts an oracle node that the producer can bribe, for corrupt_oracle.
func Corruptible(cfg node.Config, key ed25519.PrivateKey) (*node.Dishonest, error) {
	return node.NewDishonest(cfg, func(c role.Config) (role.Role, error) { return role.NewCorruptible(c, key) })
}
