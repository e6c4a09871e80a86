package worst

import (
	"slices"
	"strconv"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
)

// part is one of the things that an attacker chooses apart from the others.
type part int

const (
	hiding part = iota
	moreHiding
	disclosing
	releasing
	delaying
	forging
	spoiling
	rogues
	moreRogues
	// given is a whole list of the scenario's own, or an extension's attack.
	given
	parts
)

// mix has the choice for each part, as a scenario writes it, or nothing.
type mix [parts]string

// textbook is the default attack.
var textbook = mix{hiding: "withhold"}

// share stands for the number of dishonest nodes in a choice.
const share = "NODES"

// with keeps to one way of writing each mix.
func (m mix) with(p part, choice string) mix {
	m[p] = choice
	for _, first := range []part{hiding, rogues} {
		if second := first + 1; m[first] == "" || m[first] == m[second] {
			m[first] = m[second]
			m[second] = ""
		}
	}
	return m
}

// list shares the budget out among the kinds of dishonest node.
func (m mix) list(dishonest int) string {
	budgets := [2]int{dishonest, dishonest}
	if m[rogues] != "" && m[moreRogues] != "" {
		budgets = [2]int{dishonest - dishonest/2, dishonest / 2}
	}
	for i, p := range []part{rogues, moreRogues} {
		most := attacks.MaxRogues
		if strings.HasPrefix(m[p], "sybils") {
			most = attacks.MaxSybils
		}
		m[p] = strings.Replace(m[p], share, strconv.Itoa(min(budgets[i], most)), 1)
	}
	return "[" + strings.Join(slices.DeleteFunc(m[:], func(choice string) bool { return choice == "" }), ", ") + "]"
}

// within reports whether another mix has all of this one's choices, and more.
func (m mix) within(other mix) bool {
	for p, choice := range m {
		if choice != "" && choice != other[p] {
			return false
		}
	}
	return m != other
}

// kind is the same for mixes that differ only in what they hide, or in a number.
func (m mix) kind() (k mix) {
	for p, choice := range m {
		k[p], _, _ = strings.Cut(choice, ":")
	}
	k[moreHiding] = ""
	k[given] = m[given]
	if strings.Contains(m[hiding], "from: full") {
		k[hiding] = "starve"
	}
	return k
}

// treatsAlike reports whether it only hides symbols, and from everyone.
func (m mix) treatsAlike() bool { return m.kind() == textbook }

// neighbours changes one of some parts at a time.
func (m mix) neighbours(choices [parts][]string) (all []mix) {
	for p, each := range choices {
		if m[p] != "" {
			all = append(all, m.with(part(p), ""))
		}
		for _, choice := range each {
			all = append(all, m.with(part(p), choice))
		}
	}
	return all
}
