// Package words puts names into messages: lists, plurals, and guesses at a misspelling.
package words

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"
)

// Or lists words as "a, b or c".
func Or(words []string) string { return list(words, " or ") }

// And lists words as "a, b and c".
func And(words []string) string { return list(words, " and ") }

func list(words []string, last string) string {
	if n := len(words) - 1; n > 0 {
		return strings.Join(words[:n], ", ") + last + words[n]
	}
	return strings.Join(words, "")
}

// Plural counts a noun that takes an s.
func Plural(count int, noun string) string {
	if count != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", count, noun)
}

// Range writes "8 to 63", or one number if they are equal.
func Range(least, most int) string {
	if least == most {
		return fmt.Sprint(least)
	}
	return fmt.Sprintf("%d to %d", least, most)
}

// Suggest asks whether the nearest choice was meant, and says otherwise if none is near.
func Suggest(word string, choices []string, otherwise string) string {
	if guess := Nearest(word, choices); guess != "" {
		return fmt.Sprintf("did you mean %q?", guess)
	}
	return otherwise
}

// Fold drops what people vary freely: case, hyphens, underscores and spaces.
func Fold(word string) string {
	return strings.Map(func(r rune) rune {
		if r == '-' || r == '_' || unicode.IsSpace(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, word)
}

// Nearest returns the choice that word most likely stands for, or "".
func Nearest(word string, choices []string) string {
	word = Fold(word)
	if len(word) > 64 {
		return ""
	}
	best, least := "", min(2, len(word)/2)+1
	for _, choice := range choices {
		distance := levenshtein.ComputeDistance(word, Fold(choice))
		if distance > 2 && overlap(word, Fold(choice)) {
			distance = 2
		}
		if distance == 2 && swapped(word, Fold(choice)) {
			distance = 1
		}
		if distance < least {
			best, least = choice, distance
		}
	}
	return best
}

// swapped tells whether two neighbouring letters have changed places, which is one slip and not two.
func swapped(a, b string) bool {
	for i := 1; i < len(a); i++ {
		if a[:i-1]+a[i:i+1]+a[i-1:i]+a[i+1:] == b {
			return true
		}
	}
	return false
}

// overlap tells whether one word starts the other, as with light and light_nodes.
func overlap(a, b string) bool {
	return min(len(a), len(b)) >= 4 && (strings.HasPrefix(a, b) || strings.HasPrefix(b, a))
}
