package strictyaml

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"
)

// origin is a file or one --set.
type origin struct {
	name string
	dir  string // anchors relative paths
}

// position is where something was written. Line is 0 outside a file.
type position struct {
	*origin
	line, column int
}

func (p position) String() string {
	if p.line == 0 {
		return p.name
	}
	return fmt.Sprintf("%s:%d:%d", p.name, p.line, p.column)
}

func (p position) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", p, fmt.Errorf(format, args...))
}

// keyErrorf is errorf with the key in front, unless it is the root's.
func (p position) keyErrorf(key, format string, args ...any) error {
	if key == "" {
		return p.errorf(format, args...)
	}
	return p.errorf("%s: %w", key, fmt.Errorf(format, args...))
}

// quote keeps a user's text short and free of control characters.
func quote(text string) string {
	const most = 60
	if runes := []rune(text); len(runes) > most {
		text = string(runes[:most]) + "..."
	}
	return fmt.Sprintf("%q", text)
}

// either lists words as "a, b or c".
func either(words []string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	last := len(words) - 1
	return strings.Join(words[:last], ", ") + " or " + words[last]
}

// fold drops what people vary freely: case, hyphens, underscores and spaces.
func fold(word string) string {
	return strings.Map(func(r rune) rune {
		if r == '-' || r == '_' || unicode.IsSpace(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, word)
}

// nearest returns the choice that word most likely stands for, or "".
func nearest(word string, choices []string) string {
	word = fold(word)
	if len(word) > 64 {
		return ""
	}
	best, least := "", min(2, len(word)/2)+1
	for _, choice := range choices {
		distance := levenshtein.ComputeDistance(word, fold(choice))
		if distance > 2 && overlap(word, fold(choice)) {
			distance = 2
		}
		if distance < least {
			best, least = choice, distance
		}
	}
	return best
}

// overlap tells whether one word starts the other, as with light and light_nodes.
func overlap(a, b string) bool {
	return min(len(a), len(b)) >= 4 && (strings.HasPrefix(a, b) || strings.HasPrefix(b, a))
}

// suggest names the nearest choice, or else all of them.
func suggest(word string, choices []string) string {
	if guess := nearest(word, choices); guess != "" {
		return fmt.Sprintf("did you mean %q?", guess)
	}
	return "write " + either(choices)
}

func join(path, key string) string {
	if path == "" || key == "" || key[0] == '[' {
		return path + key
	}
	return path + "." + key
}

func item(path string, index int) string { return fmt.Sprintf("%s[%d]", path, index) }
