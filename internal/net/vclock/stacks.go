package vclock

import (
	"fmt"
	"runtime/pprof"
	"slices"
	"strings"
)

// shownStacks is how many distinct stacks an error lists.
const shownStacks = 6

// labels mark the bubble's goroutines in profiles; children inherit them.
func (b *bubble) labels() pprof.LabelSet { return pprof.Labels("bubble", b.name()) }

func (b *bubble) name() string { return fmt.Sprintf("%p", b) }

// stacks describes the bubble's goroutines, first those that wait for a mutex or in an extension.
// The profile counts equal stacks together, where a plain dump of a large run
// would be hundreds of megabytes.
func (b *bubble) stacks() string {
	var profile strings.Builder
	_ = pprof.Lookup("goroutine").WriteTo(&profile, 1) // a Builder cannot fail
	var locked, others []string
	for stack := range strings.SplitSeq(profile.String(), "\n\n") {
		switch {
		case !strings.Contains(stack, `"`+b.name()+`"`), strings.Contains(stack, "synctest."), strings.Contains(stack, "(*bubble).main+"):
		case strings.Contains(stack, "Mutex)."), strings.Contains(stack, "catch.Panic"):
			locked = append(locked, frames(stack))
		default:
			others = append(others, frames(stack))
		}
	}
	all := slices.Concat(locked, others)
	if len(all) > shownStacks {
		all = append(all[:shownStacks], fmt.Sprintf("and %d more stacks", len(all)-shownStacks))
	}
	return strings.Join(all, "\n")
}

// frames rewrites one record of a goroutine profile without its addresses.
func frames(record string) string {
	var out strings.Builder
	for line := range strings.Lines(record) {
		switch fields := strings.Fields(line); {
		case len(fields) > 1 && fields[1] == "@":
			fmt.Fprintf(&out, "%s waiting in\n", fields[0])
		case len(fields) > 3 && strings.HasPrefix(fields[1], "0x"):
			function, _, _ := strings.Cut(fields[2], "+0x")
			fmt.Fprintf(&out, "    %s  %s\n", function, strings.Join(fields[3:], " "))
		}
	}
	return out.String()
}
