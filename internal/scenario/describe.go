package scenario

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/units"
)

// String says in a few words what the attack does. One without a case here is
// known by its key.
func (a Attack) String() string {
	name := strings.ReplaceAll(a.Name(), "_", " ")
	switch rogues := cmp.Or(a.DropProofs, a.JunkSamples, a.Flood); {
	case a.Withhold != nil:
		return "withhold " + a.Withhold.what() + a.Withhold.From.after(" from ")
	case a.Miscode != nil:
		return "miscode " + a.Miscode.what()
	case a.InvalidTransfer != nil:
		return fmt.Sprintf("%s (%s)", name, a.InvalidTransfer.Kind)
	case a.Disclose != nil && a.Disclose.To != nil:
		return "disclose to " + plural(*a.Disclose.To, "light node")
	case a.Disclose != nil:
		return "disclose adaptively"
	case a.Corrupt != nil:
		return fmt.Sprintf("corrupt samples (%s)%s", a.Corrupt.Kind, a.Corrupt.To.after(" to "))
	case a.Delay != nil:
		return "delay answers" + a.Delay.To.after(" to ") + " by " + units.FormatDuration(a.Delay.By)
	case a.Release != nil && a.Release.After > 0:
		return "release after " + units.FormatDuration(a.Release.After)
	case a.Release != nil:
		return "release after the deadline"
	case a.FalseProofs != nil:
		return fmt.Sprintf("%s (%s, %s)", name, a.FalseProofs.Kind, plural(a.FalseProofs.Nodes, "node"))
	case a.CorruptOracle != nil && a.CorruptOracle.Nodes > 0:
		return fmt.Sprintf("%s (%s, %s)", name, a.CorruptOracle.Behaviour, plural(a.CorruptOracle.Nodes, "node"))
	case a.CorruptOracle != nil:
		return fmt.Sprintf("%s (%s)", name, a.CorruptOracle.Behaviour)
	case a.ForgeVotes != nil:
		return fmt.Sprintf("%s (%s)", name, a.ForgeVotes.Kind)
	case rogues != nil:
		return fmt.Sprintf("%s (%s)", name, plural(rogues.Nodes, "node"))
	}
	return name
}

// Exactly is String, with whatever it takes to tell the attack from all others.
func (a Attack) Exactly() string {
	const mostListed = 8
	switch w := a.Withhold; {
	case w == nil:
	case len(w.Positions) > mostListed:
		digest := sha256.Sum256(fmt.Append(nil, slices.Sorted(slices.Values(w.Positions))))
		return fmt.Sprintf("%s (set %x)", a, digest[:6])
	case len(w.Positions) > 0:
		return fmt.Sprintf("%s %v", a, slices.Sorted(slices.Values(w.Positions)))
	case w.Fraction != nil && fmt.Sprintf("%.6g", *w.Fraction) != fmt.Sprint(*w.Fraction):
		return fmt.Sprintf("%s (%v)", a, *w.Fraction)
	}
	return a.String()
}

func (w Withhold) what() string {
	var symbols string
	switch {
	case len(w.Positions) > 0:
		symbols = plural(len(w.Positions), "chosen symbol")
	case w.Count != nil:
		symbols = plural(*w.Count, "random symbol")
	case w.Fraction != nil:
		symbols = fmt.Sprintf("a random %.6g%%", *w.Fraction*100)
	case w.Pattern == All:
		symbols = "all"
	case w.Spare > 0:
		symbols = fmt.Sprintf("all but %d of a stopping set", w.Spare)
	default:
		symbols = "a stopping set"
	}
	return symbols + " of " + w.Layer.phrase()
}

func (m Miscode) what() string {
	symbol := "a " + m.Symbol + " symbol"
	if m.Position != nil {
		symbol = fmt.Sprintf("position %d", *m.Position)
	}
	if m.Hide {
		symbol = "and hide " + symbol
	}
	return symbol + " of " + m.Layer.phrase()
}

func (l Layer) phrase() string {
	if l == Base {
		return "the base layer"
	}
	return fmt.Sprintf("layer %d", l)
}

// after names the audience behind a preposition, unless it is everyone.
func (a Audience) after(preposition string) string {
	if a != FullNodes && a != LightNodes {
		return ""
	}
	return preposition + string(a) + " nodes"
}

func plural(count int, noun string) string {
	if count != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", count, noun)
}
