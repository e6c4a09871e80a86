// Package wait lets time pass, unless a context ends first.
package wait

import (
	"context"
	"time"
)

// Sleep reports whether the time passed before the context ended.
func Sleep(ctx context.Context, d time.Duration) bool {
	return Until(ctx, nil, d)
}

// Until waits for a channel to close, for at most d. It reports whether the context still holds.
func Until(ctx context.Context, done <-chan struct{}, d time.Duration) bool {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-done:
	case <-timer.C:
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}
