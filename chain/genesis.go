package chain

import (
	"cmp"
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/pcmtnet/pcmtnet/scheme"
)

const genesisDomain = "pcmtnet genesis 1\x00"

// The limits lie above any real use. A scheme may have tighter ones.
const (
	maxNameLength = 256
	maxCoins      = 4096
	maxHistory    = 1 << 30
	maxK          = 1 << 24
	maxLayers     = 64
	maxCapacity   = min(16<<30, math.MaxInt)
	maxDuration   = 24 * time.Hour
	firstYear     = 1970
	lastYear      = 2200
)

// Genesis is all that a node trusts.
type Genesis struct {
	Network string
	// Start is when slot 1 begins.
	Start time.Time
	// Producer signs every header.
	Producer ed25519.PublicKey
	// Shape holds for every block, so that the producer cannot pick its own security level.
	Shape  scheme.Spec
	Timing Timing
	// History is how many slots nodes keep and judge.
	History int
	// Coins is the first allocation. If there are any, payloads are transfers;
	// otherwise they are opaque bytes.
	Coins []Coin
	// Oracle is set for a side chain.
	Oracle *Oracle
	// Route is how symbols travel otherwise.
	Route Route
	// RouteKeys are its keys as JSON, if it has any.
	RouteKeys string
	// Custody is set if light nodes keep groups of symbols, or sample them.
	Custody *Custody
	// Gossip is set if the route's topics are not gossiped as by [DefaultGossip].
	Gossip *Gossip
	// Peers, unless it is 0, is about how many links each node has. Headers and proofs then travel by mesh.
	Peers int
	// Mempool is set if nodes have blobs beforehand.
	Mempool *Mempool
	// Follow is set if a node accepts a block only once it has accepted the parent.
	Follow *Follow
}

// Timing is the pace of a network.
type Timing struct {
	// BlockTime is the length of a slot.
	BlockTime time.Duration
	// SampleTimeout is how long a light node waits for its samples.
	SampleTimeout time.Duration
	// FraudWindow is how long it waits for a fraud proof before it accepts.
	FraudWindow time.Duration
	// AskAfter is how long a node waits for gossip, or for its first source, before it asks another. At 0 that follows the links.
	AskAfter time.Duration
	// Retry is how long after its deadline a light node goes on asking for missing samples. At 0 a rejection is final.
	Retry time.Duration
}

// Deadline is the longest that a light node waits, from seeing a header, before it gives a verdict.
func (t Timing) Deadline() time.Duration { return max(t.SampleTimeout, t.FraudWindow) }

// Coin is an amount that its owner can spend once.
type Coin struct {
	Owner  ed25519.PublicKey
	Amount uint64
}

func (g Genesis) validate() error {
	err := cmp.Or(
		checkName("network", g.Network),
		checkRange("start: year", g.Start.UTC().Year(), firstYear, lastYear),
		checkKey("producer", g.Producer),
		checkShape(g.Shape),
		checkRange("timing.block_time", g.Timing.BlockTime, time.Microsecond, maxDuration),
		checkRange("timing.sample_timeout", g.Timing.SampleTimeout, time.Microsecond, maxDuration),
		checkRange("timing.fraud_window", g.Timing.FraudWindow, 0, maxDuration),
		checkRange("timing.ask_after", g.Timing.AskAfter, 0, maxDuration),
		checkRange("history", g.History, 1, maxHistory),
		checkCoins(g.Coins),
		g.checkShares(),
		g.Oracle.validate(g.Producer),
		g.validateRoute(),
		g.Custody.validate(),
		g.validateGossip(),
		g.validateMempool(),
		g.validateFollow(),
	)
	if err != nil {
		return fmt.Errorf("genesis: %w", err)
	}
	return nil
}

func checkShape(s scheme.Spec) error {
	return cmp.Or(
		checkName("shape.scheme", s.Scheme),
		checkKeys("shape.keys", s.Keys),
		checkRange("shape.k", s.K, 1, maxK),
		checkRange("shape.rate", s.Rate, 0, 1),
		checkRange("shape.q", s.Q, 0, maxK),
		checkRange("shape.layers", s.Layers, 0, maxLayers),
		checkRange("shape.symbol_size", s.SymbolSize, 1, maxCapacity/max(s.K, 1)),
		checkRange("shape.framing", s.Framing, 0, max(s.SymbolSize-1, 0)),
	)
}

func (g Genesis) checkShares() error {
	if g.Shape.Shares && len(g.Coins) > 0 {
		return errors.New("shape.shares: with coins, payloads are transfers, and those are no shares")
	}
	return nil
}

func checkKeys(field, keys string) error {
	if !utf8.ValidString(keys) {
		return fmt.Errorf("%s: %.40q is not UTF-8", field, keys)
	}
	return nil
}

func checkCoins(coins []Coin) error {
	if len(coins) > maxCoins {
		return fmt.Errorf("coins: there are %d; at most %d are allowed", len(coins), maxCoins)
	}
	for i, coin := range coins {
		err := cmp.Or(checkKey("owner", coin.Owner), checkRange("amount", coin.Amount, 1, math.MaxUint64))
		if err != nil {
			return fmt.Errorf("coins[%d].%w", i, err)
		}
	}
	return nil
}

func checkRange[T cmp.Ordered](field string, value, least, most T) error {
	if value >= least && value <= most { // in this form, NaN fails
		return nil
	}
	return fmt.Errorf("%s: %v is not between %v and %v", field, value, least, most)
}

func checkName(field, name string) error {
	if name == "" || len(name) > maxNameLength || !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl) {
		return fmt.Errorf("%s: %.40q is not a name; use 1 to %d bytes of UTF-8 without control characters", field, name, maxNameLength)
	}
	return nil
}

func checkKey(field string, key ed25519.PublicKey) error {
	if len(key) != ed25519.PublicKeySize {
		return fmt.Errorf("%s: the key has %d bytes; an Ed25519 public key has %d", field, len(key), ed25519.PublicKeySize)
	}
	// All zeros is a likely placeholder, and a point of small order that anyone can sign for.
	if [ed25519.PublicKeySize]byte(key) == [ed25519.PublicKeySize]byte{} {
		return fmt.Errorf("%s: the key is all zeros; give a real Ed25519 public key", field)
	}
	return nil
}

// clone returns a copy that shares no memory with g.
func (g Genesis) clone() Genesis {
	g.Start = g.Start.UTC().Round(0)
	g.Producer = slices.Clone(g.Producer)
	g.Oracle = g.Oracle.clone()
	if g.Custody != nil {
		g.Custody = new(*g.Custody)
	}
	if g.Gossip != nil {
		g.Gossip = new(*g.Gossip)
	}
	if g.Mempool != nil {
		g.Mempool = new(*g.Mempool)
	}
	if g.Follow != nil {
		g.Follow = new(*g.Follow)
	}
	g.Coins = slices.Clone(g.Coins)
	for i := range g.Coins {
		g.Coins[i].Owner = slices.Clone(g.Coins[i].Owner)
	}
	return g
}

// id hashes the values, since JSON has many spellings for each. An optional
// section goes last, led by its name and only if present, so that a genesis
// without it keeps its ID.
func (g Genesis) id() Hash {
	b := appendText([]byte(genesisDomain), g.Network)
	b = appendNumbers(b, g.Start.UnixNano())
	b = append(b, g.Producer...)
	b = appendText(b, g.Shape.Scheme)
	b = appendNumbers(b, g.Shape.K, g.Shape.Q, g.Shape.Layers, g.Shape.SymbolSize)
	b = appendNumbers(b, math.Float64bits(math.Abs(g.Shape.Rate))) // -0 is 0
	b = appendNumbers(b, g.Timing.BlockTime, g.Timing.SampleTimeout, g.Timing.FraudWindow)
	b = appendNumbers(b, g.History, len(g.Coins))
	for _, coin := range g.Coins {
		b = appendNumbers(append(b, coin.Owner...), coin.Amount)
	}
	b = g.Oracle.appendTo(b)
	if g.Shape.Keys != "" {
		b = appendText(appendText(b, "keys"), g.Shape.Keys)
	}
	if g.Shape.Shares {
		b = appendText(b, "shares")
	}
	if g.Shape.Framing != 0 {
		b = appendNumbers(appendText(b, "framing"), g.Shape.Framing)
	}
	b = g.appendRoute(b)
	if g.Timing.AskAfter != 0 {
		b = appendNumbers(appendText(b, "ask_after"), g.Timing.AskAfter)
	}
	b = g.Mempool.appendTo(g.appendGossip(b))
	return sha256.Sum256(g.appendFollow(b))
}

func appendNumbers[T ~int | ~int64 | ~uint64](b []byte, numbers ...T) []byte {
	for _, n := range numbers {
		b = binary.BigEndian.AppendUint64(b, uint64(n))
	}
	return b
}

func appendText(b []byte, text string) []byte {
	return append(appendNumbers(b, len(text)), text...)
}
