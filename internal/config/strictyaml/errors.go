package strictyaml

import (
	"errors"
	"fmt"

	"github.com/pcmtnet/pcmtnet/internal/text/words"
)

// origin is a file or one --set.
type origin struct {
	name string
	dir  string // anchors relative paths
	flag bool
}

// placed is an error at a position.
type placed struct {
	at  position
	err error
}

func (e *placed) Error() string { return e.at.String() + ": " + e.err.Error() }

func (e *placed) Unwrap() error { return e.err }

// BlamesFlag reports whether the first fault in an error lies in an assignment, and not in the file.
func BlamesFlag(err error) bool {
	first, ok := errors.AsType[*placed](err)
	return ok && first.at.flag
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
	return &placed{p, fmt.Errorf(format, args...)}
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

// suggest names the nearest choice, or else all of them.
func suggest(word string, choices []string) string {
	return words.Suggest(word, choices, "write "+words.Or(choices))
}

func join(path, key string) string {
	if path == "" || key == "" || key[0] == '[' {
		return path + key
	}
	return path + "." + key
}

func item(path string, index int) string { return fmt.Sprintf("%s[%d]", path, index) }
