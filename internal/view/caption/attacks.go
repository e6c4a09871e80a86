package caption

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/text/units"
)

// Attacks describes the attacks of several points at once: what they share, and the rest as alternatives or as a range.
func Attacks(points ...[]string) string {
	const mostListed = 3
	var texts []string
	for _, attacks := range points {
		if text := cmp.Or(spelledOut(attacks), "none"); !slices.Contains(texts, text) {
			texts = append(texts, text)
		}
	}
	if len(texts) < 2 {
		return strings.Join(texts, "")
	}
	if text, ok := asRange(texts); ok {
		return text
	}
	if len(texts) <= mostListed {
		return strings.Join(texts, "; or ")
	}
	if name, _, _ := strings.Cut(texts[0], " ("); !slices.ContainsFunc(texts, func(text string) bool { return !strings.HasPrefix(text, name+" (") }) {
		return name + ", with keys that vary"
	}
	return "one of " + strconv.Itoa(len(texts)) + ", such as " + texts[0]
}

// spelledOut turns the keys of an attack that does not describe itself from JSON into words.
func spelledOut(attacks []string) string {
	attacks = slices.Clone(attacks)
	for i, attack := range attacks {
		if name, keys, found := strings.Cut(attack, " {"); found {
			attacks[i] = name + " (" + value("{"+keys) + ")"
		}
	}
	return strings.Join(attacks, " and ")
}

// asRange reports false unless the texts differ in one number, and at most in plurals besides.
func asRange(texts []string) (string, bool) {
	first, place := strings.Fields(texts[0]), -1
	var all [][]string
	for _, text := range texts {
		fields := strings.Fields(text)
		if all = append(all, fields); len(fields) != len(first) {
			return "", false
		}
		for i, word := range fields {
			if word == first[i] || word == first[i]+"s" || word+"s" == first[i] {
				continue
			}
			if _, ok := amount(word); !ok || place >= 0 && place != i {
				return "", false
			}
			place = i
		}
	}
	if place < 0 {
		return "", false
	}
	if _, ok := amount(first[place]); !ok {
		return "", false
	}
	slices.SortFunc(all, func(a, b []string) int {
		x, _ := amount(a[place])
		y, _ := amount(b[place])
		return cmp.Compare(x, y)
	})
	last := all[len(all)-1]
	last[place] = ends(all[0][place], last[place], len(all))
	return strings.Join(last, " "), true
}

func amount(word string) (float64, bool) {
	if duration, err := units.ParseDuration(word); err == nil {
		return float64(duration), true
	}
	number, err := units.ParseFraction(word)
	return number, err == nil
}
