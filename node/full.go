package node

import "github.com/pcmtnet/pcmtnet/internal/protocol/role"

// Full decodes every block, proves fraud, and serves the blocks that it has decoded.
type Full struct{ *core }

// NewFull starts a full node.
func NewFull(cfg Config) (*Full, error) {
	n, _, err := start(cfg, role.NewFull)
	if err != nil {
		return nil, err
	}
	return &Full{n}, nil
}
