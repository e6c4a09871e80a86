package attack

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/scenario"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func (s *Strike) withhold(w *scenario.Withhold) error {
	layer, number, err := s.layer(w.Layer)
	if err != nil {
		return err
	}
	positions, err := s.pattern(w, layer, number)
	for _, position := range positions {
		s.hide(layer.Offset+position, w.From)
	}
	return err
}

func (s *Strike) hide(symbol int, from scenario.Audience) {
	s.hiddenFromFull[symbol] = true
	s.hidden[symbol] = s.hidden[symbol] || from == scenario.Everyone
}

func (s *Strike) pattern(w *scenario.Withhold, layer scheme.Layer, number int) ([]int, error) {
	switch {
	case len(w.Positions) > 0:
		if last := slices.Max(w.Positions); last >= layer.N {
			return nil, refuse("positions", "layer %d has no position %d; its last is %d", number, last, layer.N-1)
		}
		return w.Positions, nil
	case w.Pattern == scenario.All:
		return members(everything(layer.N)), nil
	case w.Pattern == scenario.Random:
		return s.randomPattern(w, layer, number)
	}
	set := s.plan.Scheme.StoppingSet(number)
	if w.Spare > len(set) {
		return nil, refuse("spare", "cannot spare %d of a stopping set of %d", w.Spare, len(set))
	}
	return set[w.Spare:], nil
}

// randomLoss is so many symbols of a layer, picked at random.
type randomLoss struct {
	layer scheme.Layer
	count int
}

func (s *Strike) randomPattern(w *scenario.Withhold, layer scheme.Layer, number int) ([]int, error) {
	var count int
	if w.Count != nil {
		count = *w.Count
	} else {
		count = int(math.Round(*w.Fraction * float64(layer.N)))
	}
	if count > layer.N {
		return nil, refuse("count", "cannot hide %d of the %d symbols of layer %d", count, layer.N, number)
	}
	if count == 0 {
		return nil, nil
	}
	if count < layer.N {
		s.drawn = append(s.drawn, randomLoss{layer, count})
	}
	return sampling.Plan{Positions: layer.N, Count: count}.Draw(s.random), nil
}

// withholding strikes the refused symbols from each request before the honest server sees it.
func (s *Strike) withholding(honest node.Server, announced time.Time, cast Cast) node.Server {
	disclosure := s.NewDisclosure()
	number := cast.numbering()
	return func(ctx context.Context, request node.Request) (node.Reply, error) {
		switch {
		case s.release > 0 && time.Since(announced) >= s.release:
		case request.Full:
			request.Symbols = without(request.Symbols, s.refusedFull)
		case disclosure != nil:
			lightNode := number(request.Peer)
			if _, adaptive := disclosure.Limit(); adaptive {
				// It takes the requests in the nodes' order once all are in, so that the seed fixes who is answered.
				Sleep(ctx, max(0, time.Until(announced.Add(s.plan.RequestTime())))+min(time.Duration(lightNode), time.Millisecond))
			}
			request.Symbols = disclosure.Answer(lightNode, request.Symbols)
		default:
			request.Symbols = s.Answer(request.Symbols)
		}
		return honest(ctx, request)
	}
}

// Answer returns those of a light node's symbols that the producer sends, unless it discloses.
func (s *Strike) Answer(symbols []int) []int { return without(symbols, s.refused) }

func without(symbols []int, refused []bool) []int {
	return slices.DeleteFunc(slices.Clone(symbols), func(symbol int) bool { return refused[symbol] })
}
