package scenario

import "github.com/pcmtnet/pcmtnet/internal/config/registry"

// Builtins is filled in from outside, since the attacks import this package.
var Builtins *registry.Registry
