package role

import (
	"time"

	"github.com/pcmtnet/pcmtnet/route"
)

// noteGroup keeps when a light node first had a group, which is when its route passed it on.
func (b *routedBlock) noteGroup(group int) {
	n := b.n
	if _, noted := b.came[group]; noted || n.routing.role != route.Light || !n.grouped.whole {
		return
	}
	if b.came == nil {
		b.came = map[int]time.Time{}
	}
	b.came[group] = n.now
}

// ages says how long ago each of the groups came. It is nil unless all that is known.
func (b *routedBlock) ages(groups []int) (ages []time.Duration) {
	for _, group := range groups {
		at, noted := b.came[group]
		if !noted {
			return nil
		}
		ages = append(ages, max(b.n.since(at), 0))
	}
	return ages
}
