package registry

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Note says in one line how the shape really used differs from the one asked for,
// or returns "" if it does not. A key that is zero in asked was not asked for.
func Note(asked, used scheme.Spec) string {
	var changed, ignored []string
	for _, key := range []struct {
		name        string
		asked, used float64
	}{
		{"k", float64(asked.K), float64(used.K)},
		{"rate", asked.Rate, used.Rate},
		{"q", float64(asked.Q), float64(used.Q)},
		{"layers", float64(asked.Layers), float64(used.Layers)},
		{"symbol_size", float64(asked.SymbolSize), float64(used.SymbolSize)},
	} {
		switch {
		case key.asked == 0 || math.Abs(key.asked-key.used) < 1e-9:
		case key.used == 0:
			ignored = append(ignored, key.name)
		default:
			changed = append(changed, change(key.name, key.asked, key.used))
		}
	}
	var clauses []string
	if changed != nil {
		clauses = append(clauses, "uses "+words.And(changed))
	}
	if ignored != nil {
		clauses = append(clauses, "ignores "+words.And(ignored))
	}
	if clauses == nil {
		return ""
	}
	return used.Scheme + " " + strings.Join(clauses, ", and ")
}

// change shows four decimals, or as many as it takes to tell the values apart.
func change(key string, asked, used float64) string {
	scale := 1e4
	show := func(value float64) string { return strconv.FormatFloat(math.Round(value*scale)/scale, 'f', -1, 64) }
	for show(asked) == show(used) && scale < 1e12 {
		scale *= 10
	}
	return fmt.Sprintf("%s %s (not %s)", key, show(used), show(asked))
}
