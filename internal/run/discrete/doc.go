// Package discrete drives the roles' machines from one queue of events, on one thread. The same seed gives the same run.
//
// Package node is the other driver, and the judge of this one. Here a machine's timers, jobs and
// messages are events on a [timeline.Clock]. Links are memnet's model, streams have yamux's framing
// and window, and messages cross them as pointers with a size. Nodes share their work through a role.Memo.
//
// # Gossip
//
// The router is a model of go-libp2p-pubsub 0.19 without scoring: meshes with their backoff, fan-outs,
// IHAVE and IWANT, IDONTWANT, and a bounded queue of two lanes for each peer. An RPC has the size that
// protobuf gives it. Of the extension for partial messages it has what the machines use: the
// mesh, the peers for offers, and the RPCs. A heartbeat is an event only if it has something to do.
//
// # What is left out
//
//   - A handshake takes its round trips and bytes, but in five packets, so loss hits it less often.
//   - Two hosts have one connection at most. A new one replaces a dead one at once, where a real node first tries the old.
//   - Streams are not counted against a host's limits. The machines keep under those by themselves.
//   - Gossip's validation has no queue to overflow, and one heartbeat's requests are not capped at 5,000 messages.
package discrete
