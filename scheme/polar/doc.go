// Package polar offers the Polar Coded Merkle Trees of package pcmt as schemes.
//
// The constructors ignore the Scheme field of their spec. For an impossible
// spec, the error begins with the key at fault and names the nearest values that
// work. Codes are cached, so making a scheme again is cheap.
package polar
