// Package pull is the route on which the keepers of a group offer it to each other, and each asks one holder.
// A node then receives little more than one copy, where gossip brings it about five.
//
// The idea is that of live streaming and BitTorrent, as Csaba Kiraly brings it to data availability
// sampling in "SEACAST: fast, lean broadcast for Ethereum". The code needs only package route.
//
// # Pushing and offering
//
// The producer pushes each group to custody.copies keepers, and each of those to two more. A push saves a
// round trip, but wastes a copy once the group is common. So it is dropped if a further peer has the group by then.
//
// A node that has verified a group offers it to the linked keepers that may lack it. It offers nothing while
// peers queue for its uplink, so that the others ask a holder with room.
//
// # Sending
//
// A node measures its uplink from the groups that peers have read. It hands groups over a little faster
// than that, so that they leave one after another, and keeps no more in flight than it sends in a round trip or two.
// Groups that are overdue while the uplink is idle, as under loss, make room for more.
// The group that has left least often goes first, so every first copy leaves the producer before any second one.
//
// # Asking
//
// A node asks the first peer that offers a group. It waits for a round trip to that peer and a usual one, and
// for as long after that as the peer sends at a fair pace, or its own downlink is full. Then it withdraws the
// request and asks another holder. After junk it asks another at once. Once in a block, it asks a much
// nearer holder beside a slow one, to learn whether its downlink has room.
//
// A peer that sends junk, or sends nothing and never has, is suspect until it brings a group that verifies. Its
// offers then hold up nobody else's. Liars may be many, so for each that has misled it about a group, a node
// asks one more holder at a time, unless one has served it in this block. The waits thus grow with the logarithm of their number.
//
// In a lull, a light node has some keepers repeat their offers, in case a link has lost them. One that was away or retries asks as [route.Holding.Sample]
// says, and so does every node for samples outside its own groups. Full nodes fall back on [route.Holding.Recover].
//
// # Messages
//
// A group travels by [route.Block.SendGroup]. All else is a notice of the kind "bitmaps". Its first byte has a bit
// for each bitmap that follows: 1 for groups held, 2 for those asked for, and 4 for requests withdrawn. 8 asks for
// the offers again. Group g is bit g mod 8 of byte g / 8. Any other bit or length, or an empty bitmap, is invalid.
//
// A peer gets each group once, or twice if a link broke, however often it asks. Nothing stops many
// identities from each asking for all of a node's groups; they only queue behind the peers that have served it.
package pull
