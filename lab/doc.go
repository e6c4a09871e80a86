// Package lab runs scenarios from Go, and adds your own schemes, attacks, sampling strategies and routes.
//
// # Keys
//
// The exported fields of an extension's type are its keys in a scenario, in snake_case.
// They may be integers, float64s, durations, bools, strings and structs, or pointers to or lists of
// those. They get the same errors, --set, --vary and schema as the built-in keys, from these tags:
//
//	doc       one sentence for the schema
//	default   the value when the key is left out
//	min, max  inclusive limits; above and below are exclusive
//	enum      the allowed words, with commas between them
//	unit      count, size, fraction or bandwidth; for strings, text or path
//	key       another name for the key
//	is        "required" if the key must be written
//
// # Virtual time
//
// On the sim and thin engines, extensions run under a clock that moves only when every
// goroutine waits for it. Sleeping, timers and contexts work as usual, and take no real
// time. But an extension may not wait on the network, on a channel or WaitGroup that was made
// outside the run, or on a mutex whose holder sleeps: the clock would stop, and the run end with an error.
// Goroutines that it starts must end with the run, and a panic in one ends the process.
// A route may not sleep or start goroutines at all: see package route.
//
// # When an extension fails
//
// If an attack's Apply fails or names a symbol that does not exist, the scenario is refused, or the run ends
// with a partial report. If a scheme, strategy, route or wrapped server panics or answers out of range, the run
// ends without a report, since any figure may be wrong.
//
// Reports name each extension with its module's version. Outside a dependency or a checkout that is "devel",
// which tells nothing of changes.
package lab
