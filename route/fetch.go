package route

import "slices"

// CatchUp has a full node fetch a block whose spreading it has missed, from one peer after another.
// If two full nodes lack it, the rest may have been away too, and the producer comes next.
func CatchUp(env *Env, s Search) {
	const mostPeers = 2
	full := env.FullNodes()
	sources := slices.Concat(full[:min(len(full), mostPeers)], []Peer{env.Producer})
	release := s.Hold()
	var ask func(next int)
	ask = func(next int) {
		s.Fetch(sources[next], nil, func() {
			if next+1 == len(sources) || s.Decodable() {
				release(false)
				return
			}
			ask(next + 1)
		})
	}
	ask(0)
}

// FetchInLulls has a full node ask the other full nodes for what is missing in each lull,
// and the producer too from the given one on. In a flat network it asks eight in each, in turn: it
// may have dozens, and each would send all that is missing.
func FetchInLulls(env *Env, s Search, producerFrom int) {
	const mostIfFlat = 8
	next := 0
	s.OnLull(func(lull Lull) {
		full := env.FullNodes()
		if env.Flat && len(full) > mostIfFlat {
			next %= len(full)
			full = slices.Concat(full[next:], full[:next])[:mostIfFlat]
			next += mostIfFlat
		}
		for _, id := range full {
			s.Fetch(id, nil, nil)
		}
		if lull.Count >= producerFrom {
			s.Fetch(env.Producer, nil, nil)
		}
	})
}
