// Package chain defines what a node trusts, the [Genesis], and what the producer
// signs, the [Header].
//
// Slots count time and heights count blocks. A rejected block is a dead end, so
// the next slot may reuse its height:
//
//	genesis ── slot 1, height 1 ──┬── slot 2, height 2 (rejected)
//	                              └── slot 3, height 2 ── slot 4, height 3
//
// # Notation
//
// Numbers are unsigned and big-endian, and sizes are in bytes. Hashes are SHA-256 and signatures
// Ed25519. ‖ joins bytes. A prefix in quotes is ASCII followed by one zero byte. Each format has a
// version, now 1, and a release refuses a newer one.
//
// # Genesis
//
// The genesis is all that a node trusts. It fixes the shape of every block, since a producer that
// could choose the shape would choose its own security level.
//
//	{
//	  "format": 1,
//	  "network": "example",
//	  "start": "2026-01-31T12:00:00Z",
//	  "producer": "3b6a27bcceb6a42d62a3a8d02a6f0d73653215771de243a63ac048a18b59da29",
//	  "shape": {"scheme": "prpcmt", "k": 512, "rate": 0.5, "q": 4, "layers": 6, "symbol_size": 20000},
//	  "timing": {"block_time": "2s", "sample_timeout": "6s", "fraud_window": "4.5s"},
//	  "history": 64,
//	  "coins": [{"owner": "3b6a27bcceb6a42d62a3a8d02a6f0d73653215771de243a63ac048a18b59da29", "amount": 1000}]
//	}
//
//	Key                    Meaning                             Limits
//	network                A name.                             1 to 256 bytes of UTF-8, no control
//	                                                           characters
//	start                  When slot 1 begins, in RFC 3339.    1970 to 2200
//	                       The producer's clock may be 5 s
//	                       ahead of a node's.
//	producer               The key that signs every header.    64 hexadecimal digits, not all zero
//	shape                  The scheme and the shape that it    k up to 2²⁴, 64 layers, 16 GiB a block; a
//	                       really uses, after rounding. A key  scheme may allow less
//	                       that the scheme ignores is 0. keys
//	                       is there only for a scheme with
//	                       keys of its own, and holds them as
//	                       JSON text. shares and framing are
//	                       there only where they apply, as in
//	                       a report; shares cannot go with
//	                       coins.
//	timing.block_time      The length of a slot.               1 µs to 24 h
//	timing.sample_timeout  How long a light node waits for     1 µs to 24 h
//	                       its samples.
//	timing.fraud_window    How long it waits for a fraud       0 to 24 h
//	                       proof before it accepts.
//	timing.ask_after       How long a node waits for gossip    0 to 24 h
//	                       before it asks. 0 leaves that to
//	                       the links.
//	timing.retry           How long after its deadline a       0 to 24 h, and not beside oracle
//	                       light node goes on asking.
//	history                How many slots nodes keep and       1 to 2³⁰
//	                       judge.
//	coins                  The first coins. With any,          up to 4,096, each amount 1 or more
//	                       payloads are transfers; with none,
//	                       they are opaque bytes.
//	oracle                 The committee of a side chain.
//	route                  relay, custody or an extension's;   not beside oracle
//	                       left out for the direct route.
//	route_keys             That route's keys, as JSON text.
//	custody                groups, per_node and copies. The    up to 1,024 groups, and no more than base
//	                       route custody needs it, and the     symbols
//	                       strategy custody takes its groups
//	                       from it.
//	gossip                 The fields of [Gossip], as mesh,    not beside oracle
//	                       mesh_low and so on; left out for
//	                       the defaults.
//	peers                  About how many links a node has.    up to 10,000, and not beside oracle
//	mempool                blobs, known and fetch, as in       only with custody, and blocks of blobs
//	                       [Mempool].
//	follow                 A node accepts a block only after   a depth of 1 to 2²⁴, and not beside oracle
//	                       its parent; see [Follow].
//
// Only ask_after, retry and the keys from coins on may be left out. A key that
// is unknown, repeated or in the wrong case is an error, and so are null and a file over 1 MiB.
//
// The genesis ID hashes the values, so "2s" and "2000ms" give the same one:
//
//	"pcmtnet genesis 1" ‖ network ‖ start ‖ producer ‖ scheme ‖ k ‖ q ‖ layers ‖ symbol_size ‖ rate
//	  ‖ block_time ‖ sample_timeout ‖ fraud_window ‖ history ‖ number of coins ‖ (owner ‖ amount)...
//
// Numbers take 8 bytes and keys 32. Text is led by its length. Times are in nanoseconds, start since
// 1970, and rate is an IEEE 754 double. An optional section is hashed last, led by its name and only
// if present, so a genesis without it keeps its ID. A scheme's keys come after oracle in that way, as
// text, then shares as its name alone, framing as a number, route and route_keys as text, custody
// as its three numbers and ask_after as a number. Then come gossip, as mesh, mesh_low, mesh_high, lazy,
// windows, queue, idontwant, factor and heartbeat, flood_publish as its name alone, and peers as a number.
//
// # The genesis of a side chain
//
// The genesis of a side chain has a section oracle. Its keys and the producer's must all differ.
//
//	Key      Meaning                             Limits
//	ledger   The key that signs beacons.         64 hexadecimal digits, not all zero
//	nodes    The oracle nodes' keys. A node's    1 to 10,000
//	         number is its place here, from 0.
//	quorum   The votes that make a certificate.  1 to the number of nodes
//	symbols  The base symbols in each share.     1 to the length of the base layer
//
// The genesis ID hashes it as oracle ‖ ledger ‖ quorum ‖ symbols ‖ number of nodes ‖ key..., where
// oracle is that word as text.
//
// # Header
//
// Slots count time and heights count blocks, both from 1. A rejected block is a dead end: the next
// slot builds on the last good block and reuses the height.
//
//	Size                 Field
//	1                    version
//	8                    slot
//	8                    height, at most the slot
//	8                    payload length, at most k × symbol_size
//	32 × min(height, 8)  IDs of the last ancestors, parent first; the genesis ID stands at height 0 and
//	                     nowhere else
//	set by the shape     root
//	64                   signature
//
// The header ID is the hash of "pcmtnet header 1" ‖ genesis ID ‖ all before the signature. The
// producer signs "pcmtnet header signature 1" ‖ header ID.
//
//   - The ID leaves out the signature, so signing one block twice is no equivocation.
//   - The genesis ID binds a header to its network and shape. The prefix keeps it apart from what
//     libp2p signs with the same key.
//   - The list of ancestors lets a proof show, with one more header, that a block it cites is an
//     ancestor. Without it, a spend in a dead end would convict the honest block that spends the coin
//     again.
//
// A header takes at most 345 bytes besides its root.
package chain
