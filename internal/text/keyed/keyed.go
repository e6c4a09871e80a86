// Package keyed is an error that knows the key at fault, so that the caller can
// point at the line of a scenario, or at the flag, that gave it.
package keyed

import (
	"errors"
	"fmt"
	"strings"
)

// Error blames a key, such as "symbol_size".
type Error struct {
	Key string
	Err error
}

func (e *Error) Error() string { return e.Key + ": " + e.Err.Error() }

func (e *Error) Unwrap() error { return e.Err }

// Errorf returns an Error.
func Errorf(key, format string, args ...any) error { return &Error{key, fmt.Errorf(format, args...)} }

// Split returns the key that an error blames and the cause, or no key and the error
// itself. That goes too for one that was wrapped in more words, which must not be lost.
func Split(err error) (key string, cause error) {
	if e, ok := errors.AsType[*Error](err); ok && e.Error() == err.Error() {
		return e.Key, e.Err
	}
	return "", err
}

// Under puts the key that an error blames below another.
func Under(section string, err error) *Error {
	key, cause := Split(err)
	return &Error{strings.TrimSuffix(section+"."+key, "."), cause}
}
