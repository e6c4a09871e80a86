// Package attack says what an attack is, and what it can do to a block.
//
// An attack is a struct. Its exported fields are its keys in a scenario, and its
// Apply method acts on one block. lab.Attack gives it a name.
//
// One that only hides or miscodes runs on every engine, and gets a prediction like
// the built-in ones. One that wraps the server needs real nodes, and gets none.
package attack
