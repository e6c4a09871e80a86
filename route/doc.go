// Package route is how a block's symbols get from the producer to the other nodes.
//
// A [Route] says which links it needs, and starts a [Node] in each node. That opens a [Handler]
// for each block, which is told when the node has the block and when it wants symbols. The handler
// gossips, sends and asks through its [Block] and [Search], and delivers what it gets.
//
// The node keeps all that a verdict rests on: headers, the draw, verification, decoding, fraud proofs
// and the deadline. So a route can make a node reject a good block, but never accept what it has not verified.
//
// A route has no goroutine, lock, clock or socket of its own, which lets the same code run in virtual
// time and as a process. One that panics, sends more than it has declared or breaks a rule of this
// package stops its node with an [Error].
//
// A route on which nodes keep groups of symbols can leave serving and sampling to a [Keeper], and only spread the groups.
//
// A route may also be a [Predictor] and an [Estimator]. Add it to a program with lab.Route, and
// check it with package routetest. The packages direct, relay, custody and pull are the built-in routes.
package route
