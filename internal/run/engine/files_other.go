//go:build !unix

package engine

import "math"

func openFileLimit() int { return math.MaxInt32 }
