// Package elimination solves a factor graph where peeling stalls. It works on indices alone.
//
// Whenever peeling stalls, one unknown variable is made inactive: it is treated as
// known, and peeling goes on. Every variable is then a sum of held and inactive ones,
// and the checks that are left over make a small dense system in the inactive ones.
//
// A [System] tells which symbols the held ones determine, as [Unknowns] that take
// further symbols one at a time, and gives the XORs that compute them.
package elimination
