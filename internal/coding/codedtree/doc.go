// Package codedtree is a coded Merkle tree over any factor graph.
//
// Every variable of a layer is hashed into a data symbol of the layer above, and
// the top layer's into the root:
//
//	root      [ h h h h h h h h h h h ]
//	            | | | | | | \ \ \ \ \
//	layer 1   data data | parity parity | dropped ...
//	           /|\  /|\
//	layer 2   data data data data | parity ... | dropped ...
//
// A [Family] supplies the codes, and [New] makes a scheme of them. In this
// package layers count from 0; only the exported methods count them from 1.
package codedtree
