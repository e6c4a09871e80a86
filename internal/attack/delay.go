package attack

import (
	"context"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/scenario"
	"github.com/pcmtnet/pcmtnet/node"
)

func (s *Strike) delayAnswers(d *scenario.Delay) error {
	s.delay = d
	return nil
}

func (s *Strike) delaying(inner node.Server) node.Server {
	return func(ctx context.Context, request node.Request) (node.Reply, error) {
		if reaches(s.delay.To, request.Full) && !Sleep(ctx, s.delay.By) {
			return node.Reply{}, ctx.Err()
		}
		return inner(ctx, request)
	}
}

// Sleep reports whether the time passed before the context ended.
func Sleep(ctx context.Context, d time.Duration) bool {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-timer.C:
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}
