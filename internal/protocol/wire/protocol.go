package wire

import (
	"crypto/sha256"
	"strings"

	pubsub "github.com/libp2p/go-libp2p-pubsub"
	pb "github.com/libp2p/go-libp2p-pubsub/pb"
	"github.com/libp2p/go-libp2p/core/protocol"

	"github.com/pcmtnet/pcmtnet/chain"
)

// Protocol names a kind of exchange. Traffic is counted under the same name.
type Protocol string

// The exchanges on streams, each with its messages in order.
const (
	Sample   Protocol = "sample"   // Symbols, Batch: a light node's draw
	Fetch    Protocol = "fetch"    // Symbols, Batch: what a full node lacks
	Await    Protocol = "await"    // Symbols, and an empty Symbols once the block is decoded
	Offer    Protocol = "offer"    // Symbols held, Symbols wanted, Batch
	Sync     Protocol = "sync"     // Inventory, then Items
	Tell     Protocol = "tell"     // one Item
	Ancestor Protocol = "ancestor" // Symbols with a block's id, Item with its header
)

// The exchanges of a side chain. An oracle node also tells the ledger proofs, and gets a Receipt.
const (
	Register Protocol = "register" // Ticket with a header, Ticket with its beacon
	Disperse Protocol = "disperse" // Ticket, Batch, Vote
	Certify  Protocol = "certify"  // Certificate, Receipt
)

// Bribe begins the names of the exchanges by which a producer corrupts oracle nodes.
const Bribe Protocol = "bribe-"

// IsBribe reports whether an exchange is one of them, and so no part of the protocol or of its traffic.
func (p Protocol) IsBribe() bool { return strings.HasPrefix(string(p), string(Bribe)) }

// VoteLimit bounds a Vote, also within a Certificate.
const VoteLimit = 80

// TicketLimit bounds a Ticket.
func TicketLimit(c *chain.Chain) int { return c.MaxHeaderSize() + 3*Slack }

// CertificateLimit bounds a Certificate of a committee of so many nodes.
func CertificateLimit(nodes int) int { return nodes*VoteLimit + Slack }

// The exchanges by gossip. Control is gossipsub's own talk.
const (
	Headers Protocol = "header"
	Proofs  Protocol = "proof"
	Control Protocol = "gossip-control"
)

// ID is the versioned protocol id of an exchange on streams.
func (p Protocol) ID() protocol.ID { return protocol.ID("/pcmtnet/" + p + "/1") }

// Topic is the versioned topic of an exchange by gossip.
func (p Protocol) Topic(genesis chain.Hash) string {
	return "/pcmtnet/" + genesis.String()[:16] + "/" + string(p) + "/1"
}

// GossipOptions are those on which all nodes of a network must agree.
func GossipOptions(maxPayload int) []pubsub.Option {
	return []pubsub.Option{
		// Headers and proofs vouch for themselves, and need no author.
		pubsub.WithMessageSignaturePolicy(pubsub.StrictNoSign),
		pubsub.WithNoAuthor(),
		pubsub.WithMessageIdFn(messageID),
		pubsub.WithMaxMessageSize(Router{MaxPayload: maxPayload}.MaxRPC()),
	}
}

// messageID names a message by its content, so that one proof from several full
// nodes floods once. A message counts as seen before it is validated, so the id
// covers the topic too: a copy on the wrong one must not shadow the real thing.
func messageID(m *pb.Message) string {
	h := sha256.New()
	h.Write([]byte(m.GetTopic()))
	h.Write(m.GetData())
	return string(h.Sum(nil))
}
