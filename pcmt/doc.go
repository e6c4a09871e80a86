// Package pcmt is the Polar Coded Merkle Tree of Mitra, Tauz and Dolecek, "Polar
// Coded Merkle Tree: Mitigating Data Availability Attacks in Blockchain Systems
// Using Informed Polar Code Design".
//
// A [Shape] fixes the codes of all layers. A producer builds a [Tree] of that
// shape and publishes its root. A light node verifies a few samples against the
// root. A full node feeds what it gets to a [Decoder], which ends with the
// payload, with a stall, or with a short proof that the tree is miscoded.
// It peels, as in the paper; [Shape.WithElimination] stands far more random loss.
//
// Layers are numbered from 1, the top. A position counts the symbols of one
// layer, data first. A symbol number counts those of the whole tree: it is the
// position plus the layer's Offset, which is 0 for the base layer.
package pcmt
