// Package catch turns a panic in a user's code into an error.
package catch

import (
	"fmt"
	"runtime"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/text/columns"
)

// Error is a panic, and the line at which it began.
type Error struct {
	Cause string
	Where string
}

func (e *Error) Error() string { return fmt.Sprintf("panic at %s: %s", e.Where, e.Cause) }

// Panic calls f, and returns an *Error if it panics.
func Panic(f func()) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = &Error{Cause: columns.OneLine(fmt.Sprint(cause)), Where: origin()}
		}
	}()
	f()
	return nil
}

// origin finds the first frame below the panic that is not the runtime's.
func origin() string {
	const ownFrames = 3
	callers := make([]uintptr, 32)
	frames := runtime.CallersFrames(callers[:runtime.Callers(ownFrames, callers)])
	for {
		if frame, more := frames.Next(); !more || !strings.HasPrefix(frame.Function, "runtime.") && !strings.HasPrefix(frame.Function, "internal/") {
			return fmt.Sprintf("%s:%d", frame.File, frame.Line)
		}
	}
}
