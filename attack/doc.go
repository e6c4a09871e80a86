// Package attack says what an attack is, and what it can do to a block.
//
// An attack is a struct. Its exported fields are its keys in a scenario, and its
// Apply method acts on one block. lab.Attack gives it a name.
//
// One that only hides or miscodes runs on every engine, and gets a prediction like
// the built-in ones. One that wraps the server needs real nodes, and gets none.
//
// Apply is also called to check a scenario, with slot 0, and to make a block again after a restart, so it must
// keep no state. A method String gives the attack a description in reports and plots.
package attack
