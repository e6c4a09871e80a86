// Package custody is the route on which each group of symbols is gossiped among the nodes
// that keep it: a light node its own groups, and a full node all.
//
// A group's message is the block's id and the batch of all its positions, on the topic
// /pcmtnet/G/group-N/1. A node passes it on only if it verifies and is news. The route has
// GroupTopics, so the node itself may add the header, make a group from its mempool, or gossip cells.
//
// The rest is a route.Keeper. A light node looks for each group that holds some of its positions:
//
//	From             Its own groups                      Other groups
//	The header       It waits for gossip.                It asks a linked node that keeps the group,
//	                                                     or else a full node.
//	The first lull   It asks a linked keeper, or else a  It asks a full node.
//	                 full node.
//	The second       It asks another full node.          The same.
//	Each further     It asks all its full nodes.         The same.
//
// A node that catches up asks a full node at once, since keepers that were away have no groups. Light
// and full nodes answer for each group as soon as they hold all of it, whether or not the block
// decodes.
//
// A full node asks the other full nodes for what is missing in the first lull, and the producer only in
// the second. Once it has decoded, it publishes the groups that never came.
//
// Two light nodes that share a group gossip headers in one case of eight, chosen by their ids.
// Each has dozens of such links, and needs few for headers.
package custody
