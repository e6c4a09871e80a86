package scheme

import "time"

// Costly is a Scheme whose work is far slower than hashing. It is optional.
type Costly interface {
	// Prepare does any set-up that the first use would do. Nodes call it before they take on a deadline.
	Prepare()
	// Costs is a rough guess, for default deadlines. No report gives it.
	Costs() Costs
	// Memoized returns an equal scheme for the many nodes of one process, which does equal work once.
	Memoized() Scheme
}

// Costs is the time that some work keeps one core busy.
type Costs struct {
	// Build and Rebuild are for one block, and Rebuild is Decode from the fewest symbols. Verify is for one symbol.
	Build, Rebuild, Verify time.Duration
}

// Prepare does nothing for a scheme that is not Costly.
func Prepare(s Scheme) {
	if costly, ok := s.(Costly); ok {
		costly.Prepare()
	}
}

// CostsOf returns zero for a scheme that is not Costly.
func CostsOf(s Scheme) Costs {
	if costly, ok := s.(Costly); ok {
		return costly.Costs()
	}
	return Costs{}
}
