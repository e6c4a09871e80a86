package attacks

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/pcmtnet/pcmtnet/attack"
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/config/strictyaml"
	"github.com/pcmtnet/pcmtnet/internal/run/effects"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Withhold hides symbols.
type Withhold struct {
	Layer     Layer            `default:"base" zero:"base" min:"1" max:"64" doc:"The layer, 1 being the top."`
	Pattern   string           `default:"stopping-set" enum:"stopping-set,random,all,targeted,learned" doc:"Hide the smallest stopping set, random symbols, the whole layer, or the stalling set, of those that a search finds, that fools the most nodes: targeted knows the built-in strategies, and learned calls any."`
	Spare     int              `min:"0" max:"200_000_000" doc:"With stopping-set: reveal so many of its symbols."`
	Count     *int             `min:"0" max:"200_000_000" excludes:"fraction" doc:"With random: how many symbols to hide."`
	Fraction  *float64         `min:"0" max:"1" doc:"With random: what share of the layer to hide."`
	Positions []int            `is:"nonempty,unique" min:"0" max:"200_000_000" excludes:"pattern,spare,count,fraction" doc:"Hide exactly these positions, from 0."`
	Groups    []int            `is:"nonempty,unique" min:"0" max:"1023" excludes:"pattern,spare,count,fraction,positions" doc:"Hide all positions of these custody groups, from 0."`
	From      effects.Audience `default:"everyone" enum:"everyone,full" doc:"Hide from everyone, or only from full nodes."`
}

// Doc describes the attack in the schema.
func (Withhold) Doc() string { return "Hide symbols. A phase may have several." }

func (w Withhold) String() string {
	var symbols string
	switch {
	case len(w.Positions) > 0:
		symbols = words.Plural(len(w.Positions), "chosen symbol")
	case len(w.Groups) > 0:
		symbols = words.Plural(len(w.Groups), "group")
	case w.Pattern == targeted || w.Pattern == learned:
		return "withhold a " + w.Pattern + " set" + after("from", w.From)
	case w.Count != nil:
		symbols = words.Plural(*w.Count, "random symbol")
	case w.Fraction != nil:
		symbols = "a random " + briefPercent(*w.Fraction)
	case w.Pattern == wholeLayer:
		symbols = "all"
	case w.Spare > 0:
		symbols = fmt.Sprintf("all but %d of a stopping set", w.Spare)
	default:
		symbols = "a stopping set"
	}
	return "withhold " + symbols + " of " + w.Layer.phrase() + after("from", w.From)
}

// briefPercent has six digits, unless those would pass off a part as the whole.
func briefPercent(fraction float64) string {
	text := fmt.Sprintf("%.6g%%", 100*fraction)
	if text == "100%" && fraction < 1 {
		return words.Percent(fraction)
	}
	return text
}

// Apply implements attack.Attack.
func (w Withhold) Apply(e *attack.Effects) error {
	layer, number, err := w.Layer.in(e.Layout())
	if err := cmp.Or(needsAudience(e, "from", w.From), err); err != nil {
		return err
	}
	positions, err := w.positions(e, layer, number)
	symbols := make([]int, len(positions))
	for i, position := range positions {
		symbols[i] = layer.Offset + position
	}
	if w.Pattern == targeted && err == nil {
		symbols, err = all(e).Target()
	}
	if w.Pattern == learned && err == nil {
		symbols, err = all(e).Learn()
	}
	if w.From == effects.FullNodes {
		e.HideFromFullNodes(symbols...)
	} else {
		e.Hide(symbols...)
	}
	return err
}

func (w Withhold) positions(e *attack.Effects, layer scheme.Layer, number int) ([]int, error) {
	switch custody := all(e).Plan().Custody; {
	case (len(w.Groups) > 0 || w.Pattern == targeted) && layer.Offset != 0:
		return nil, attack.KeyErrorf("layer", "groups are made of base positions; leave layer out")
	case w.Pattern == learned && layer.Offset != 0:
		return nil, attack.KeyErrorf("layer", "the search chooses among all layers; leave layer out")
	case len(w.Groups) > 0:
		if last := slices.Max(w.Groups); last >= custody.Groups {
			return nil, attack.KeyErrorf("groups", "there is no group %d; the last is %d", last, custody.Groups-1)
		}
		return custody.Positions(layer.N, w.Groups...), nil
	case len(w.Positions) > 0:
		if last := slices.Max(w.Positions); last >= layer.N {
			return nil, attack.KeyErrorf("positions", "layer %d has no position %d; its last is %d", number, last, layer.N-1)
		}
		return w.Positions, nil
	case w.Pattern == wholeLayer:
		return sets.Upto(layer.N), nil
	case w.Fraction != nil:
		return all(e).Draw(layer, int(math.Round(*w.Fraction*float64(layer.N)))), nil
	case w.Count != nil && *w.Count > layer.N:
		return nil, attack.KeyErrorf("count", "cannot hide %d of the %d symbols of layer %d", *w.Count, layer.N, number)
	case w.Count != nil:
		return all(e).Draw(layer, *w.Count), nil
	}
	set := e.Layout().StoppingSet(number)
	if w.Spare > len(set) {
		return nil, attack.KeyErrorf("spare", "cannot spare %d of a stopping set of %d", w.Spare, len(set))
	}
	return set[w.Spare:], nil
}

// Repeatable implements scenario.Repeatable.
func (Withhold) Repeatable() {}

// Exactly implements scenario.Exact.
func (w Withhold) Exactly() string {
	switch sorted := slices.Sorted(slices.Values(slices.Concat(w.Positions, w.Groups))); {
	case len(sorted) > 0:
		return exactly(w.String(), sorted)
	case w.Fraction != nil && fmt.Sprintf("%.6g", *w.Fraction) != fmt.Sprint(*w.Fraction):
		return fmt.Sprintf("%s (%v)", w, *w.Fraction)
	}
	return w.String()
}

// The patterns. A file that lists positions or groups has none.
const (
	stoppingSet = "stopping-set"
	atRandom    = "random"
	wholeLayer  = "all"
	targeted    = "targeted"
	learned     = "learned"
)

// Check matches the keys to the pattern.
func (w Withhold) Check(at strictyaml.Scope) {
	const onlyWith = "goes only with pattern: %s, not %s"
	if w.Spare > 0 && w.Pattern != stoppingSet {
		at.At("spare").Errorf(onlyWith, stoppingSet, w.Pattern)
	}
	switch {
	case w.Pattern == atRandom && w.Count == nil && w.Fraction == nil:
		at.At("pattern").Errorf("random needs count or fraction beside it")
	case w.Pattern != atRandom && w.Count != nil:
		at.At("count").Errorf(onlyWith, atRandom, w.Pattern)
	case w.Pattern != atRandom && w.Fraction != nil:
		at.At("fraction").Errorf(onlyWith, atRandom, w.Pattern)
	}
}
