package attack

import (
	"cmp"

	"github.com/pcmtnet/pcmtnet/internal/scenario"
)

func (s *Strike) releaseLate(r *scenario.Release) error {
	s.release = cmp.Or(r.After, s.pastDeadline())
	return nil
}
