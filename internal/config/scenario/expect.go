package scenario

import (
	"reflect"
	"strings"
	"sync"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/config/strictyaml"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
)

// Expect is what a phase's report must show. Its keys are those of the table of figures.
type Expect struct{ strictyaml.Open }

// Bounds returns what is expected, by keys such as "fooled" and "honest.reasons.withheld".
func (e Expect) Bounds() map[string]*Bound { return strictyaml.Values[Bound](e.Open) }

// Any reports whether anything is expected.
func (e Expect) Any() bool { return len(e.Bounds())+len(e.Times()) > 0 }

// OfHonest reports whether anything is expected of the blocks that a share spares.
func (e Expect) OfHonest() bool { return e.Has("honest") }

var expectSection = sync.OnceValue(func() reflect.Type {
	bound := reflect.TypeFor[*Bound]()
	keysOf := func(parts ...*figures.Part) (keys []strictyaml.Key) {
		for _, count := range figures.Counts(parts...) {
			key := strictyaml.Key{Name: count.Name, Type: bound, Doc: count.Doc}
			if count.Unit == figures.Bytes {
				key.Tags = `unit:"size"`
			}
			if count.Expected {
				keys = append(keys, key)
			}
		}
		return keys
	}

	keys := append(keysOf(figures.Light, figures.Full),
		strictyaml.Key{Name: "detection_rate", Type: bound, Tags: `unit:"fraction" max:"1"`, Doc: "Rejections over all verdicts of light nodes, false alarms included."},
		strictyaml.Key{Name: "miss", Type: bound, Tags: `unit:"fraction" max:"1"`, Doc: "The exact odds that a light node is fooled. It fails where there is no prediction."},
		strictyaml.Key{Name: "peers_dropped", Type: bound, Tags: `only:"expect"`, Doc: "How often an honest node dropped a peer, over the whole phase."},
		strictyaml.Key{Name: "root_bytes", Type: bound, Tags: `only:"expect" unit:"size"`, Doc: "The size of a block's root."},
		strictyaml.Key{Name: "proof_bytes", Type: bound, Tags: `only:"expect" unit:"size"`, Doc: "The largest proof of incorrect coding that the shape allows, without its header."})
	for _, t := range figures.Times {
		keys = append(keys, timeKey(t))
	}
	keys = append(keys, stakeKey())
	for _, part := range []*figures.Part{figures.Reasons, figures.Oracle} {
		keys = append(keys, strictyaml.Key{Name: part.Section, Type: strictyaml.Section(keysOf(part)), Doc: part.Doc})
	}
	return strictyaml.Section(append(keys, strictyaml.Key{
		Name: "honest", Type: reflect.PointerTo(strictyaml.Section(keys)), Doc: "The same figures, for the blocks that a share below 1 leaves alone.",
	}))
})

func stakeKey() strictyaml.Key {
	var keys []strictyaml.Key
	var names []string
	for _, share := range figures.StakeShares {
		doc := "Bounds the report's `stake." + share.Name + "`."
		keys = append(keys, strictyaml.Key{Name: share.Name, Type: reflect.TypeFor[*Bound](), Tags: `unit:"fraction" max:"1"`, Doc: doc})
		names = append(names, "`"+share.Name+"`")
	}
	keys = append(keys, strictyaml.Key{Name: stakeTime, Type: reflect.TypeFor[*Percentiles](), Doc: "From the slot's start until so much of the stake has its samples."})
	doc := "By the stake of light and full nodes: the shares " + strings.Join(names, ", ") + ", and `" + stakeTime + "`."
	return strictyaml.Key{Name: "stake", Type: strictyaml.Section(keys), Doc: doc}
}

// Bound is a range, or agreement with the prediction. A single value sets Min and
// Max. They are counts, unless the figure's tag gives another unit.
type Bound struct {
	Min       *float64 `is:"single" unit:"count" min:"0" doc:"The least that passes."`
	Max       *float64 `is:"single" unit:"count" min:"0" doc:"The most that passes."`
	Predicted bool     `is:"bare" excludes:"min,max" only:"detection_rate" doc:"The figure agrees with the prediction."`
}

// Check refuses a bound that everything passes, or nothing.
func (b Bound) Check(at strictyaml.Scope) {
	switch {
	case b == Bound{}:
		at.Errorf("expects nothing; give it a value, min or max")
	case b.Min != nil && b.Max != nil && *b.Min > *b.Max:
		at.Errorf("min %s is above max %s, so nothing can pass", units.FormatFraction(*b.Min), units.FormatFraction(*b.Max))
	}
}

// String completes "expected ...": "0", "at least 5", "0.6 to 0.7" or "as predicted".
func (b Bound) String() string { return b.In(units.FormatFraction) }

// In is String with another way to write the numbers.
func (b Bound) In(format func(float64) string) string {
	if b.Predicted {
		return "as predicted"
	}
	return describeRange(b.Min, b.Max, format)
}

func describeRange[T comparable](least, most *T, format func(T) string) string {
	switch {
	case least == nil && most == nil:
		return "anything"
	case most == nil:
		return "at least " + format(*least)
	case least == nil:
		return "at most " + format(*most)
	case *least == *most:
		return format(*least)
	}
	return format(*least) + " to " + format(*most)
}
