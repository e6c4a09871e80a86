package engine

import (
	"maps"
	"math"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
)

// weighedNodes is how many nodes' replies are sized per stratum: sizing one takes far longer than drawing it.
const weighedNodes = 256

// strata groups nodes by how many positions they were refused, which decides the size of their replies.
type strata map[int]*stratum

// stratum counts some nodes, and holds the first weighedNodes of their requests.
type stratum struct {
	nodes   int64
	answers []answer
}

// note counts a node in its stratum.
func (s strata) note(a answer) {
	refused := len(a.asked) - len(a.sent)
	if s[refused] == nil {
		s[refused] = &stratum{}
	}
	stratum := s[refused]
	if stratum.nodes++; stratum.nodes <= weighedNodes {
		stratum.answers = append(stratum.answers, a)
	}
}

// weigh gives the bytes that all nodes download, and those that the nodes of each place do.
func (b *modelBlock) weigh(s *sampled, decoded bool) (all int64, byPlace map[collector.Place]float64) {
	byPlace = map[collector.Place]float64{}
	for i, span := range b.spans() {
		nodes := min(span.End, b.nodes) - span.First
		if nodes <= 0 {
			break
		}
		bytes := b.weighStrata(s.strata[i], nodes, decoded)
		all += bytes
		placed := map[collector.Place]int64{}
		for kind, counted := range s.kinds {
			if kind.span == i {
				placed[kind.place] += counted.All
			}
		}
		for place, there := range placed {
			byPlace[place] += float64(bytes) * float64(there) / float64(nodes)
		}
	}
	return all, byPlace
}

// weighStrata scales the sizes of their replies up to so many nodes.
func (b *modelBlock) weighStrata(strata strata, all int, decoded bool) int64 {
	var bytes, nodes float64
	for _, refused := range slices.Sorted(maps.Keys(strata)) {
		s := strata[refused]
		bytes += float64(b.replyBytes(s.answers, decoded)) * float64(s.nodes) / float64(len(s.answers))
		nodes += float64(s.nodes)
	}
	return int64(math.Round(bytes * float64(all) / nodes))
}

// replyBytes sums the replies that real nodes would receive: the producer's, and a full node's for the rest.
func (b *modelBlock) replyBytes(answers []answer, decoded bool) (bytes int64) {
	for _, a := range answers {
		// An accomplice's empty reply is a full node's refusal, which is no download.
		if !a.unanswered && (len(a.sent) > 0 || !b.plan.Relayed()) {
			bytes += b.replySize(a.sent)
		}
		if decoded && len(a.got) < len(a.asked) {
			rest := slices.DeleteFunc(slices.Clone(a.asked), func(position int) bool {
				_, got := slices.BinarySearch(a.got, position)
				return got
			})
			bytes += b.replySize(rest)
		}
	}
	return bytes
}

// replySize is what a light node downloads for some positions from one source. A group is a reply of its own.
func (b *modelBlock) replySize(positions []int) (bytes int64) {
	if !b.plan.WholeGroups() {
		return int64(wire.SampleReplySize(b.plan.Scheme, positions))
	}
	for _, group := range b.plan.Custody.Split(positions) {
		bytes += int64(wire.SampleReplySize(b.plan.Scheme, group))
	}
	return bytes
}
