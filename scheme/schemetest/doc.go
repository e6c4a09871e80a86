// Package schemetest is the conformance suite that every scheme must pass. It knows
// only the promises of package scheme. Call [Run] from a test, with a few small shapes.
package schemetest
