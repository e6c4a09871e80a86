package scenario

import (
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/strictyaml"
)

// Attack is one entry of a phase's attacks. Exactly one field is set.
type Attack struct {
	Withhold        *Withhold        `is:"oneof" doc:"Hide symbols. A phase may have several."`
	Miscode         *Miscode         `is:"oneof" doc:"Commit to one wrong variable."`
	InvalidTransfer *InvalidTransfer `is:"oneof" doc:"Put one flaw into a block of transfers."`
	Disclose        *Disclose        `is:"oneof" doc:"Answer some light nodes in full, whatever is withheld from the rest."`
	Corrupt         *Corrupt         `is:"oneof" doc:"Answer with samples that do not verify."`
	Delay           *Delay           `is:"oneof" doc:"Answer slowly."`
	Release         *Release         `is:"oneof" doc:"Stop withholding after a time."`
	Equivocate      *Equivocate      `is:"oneof" doc:"Sign two blocks for one slot, and show each to half of the network."`
	FalseProofs     *FalseProofs     `is:"oneof" doc:"Add full nodes that gossip proofs which prove nothing."`
	DropProofs      *Rogues          `is:"oneof" doc:"Add full nodes that pass nothing on and serve nothing."`
	JunkSamples     *Rogues          `is:"oneof" doc:"Add light nodes that forward junk as samples."`
	Flood           *Rogues          `is:"oneof" doc:"Add light nodes that flood full nodes with requests."`
	CorruptOracle   *CorruptOracle   `is:"oneof" doc:"Bribe oracle nodes."`
	ThinDispersal   *ThinDispersal   `is:"oneof" doc:"Disperse to just enough oracle nodes, choosing the honest ones that together hold the least."`
	ForgeVotes      *ForgeVotes      `is:"oneof" doc:"Disperse to one node fewer than a certificate takes, and make up the missing votes."`
}

// Name is the attack's key in a file.
func (a Attack) Name() string { return strictyaml.Chosen(a) }

func (a Attack) checkAgainst(at strictyaml.Scope, payload Payload, nodes Nodes) {
	at = at.At(a.Name())
	if a.InvalidTransfer != nil && (payload.Transfers == nil || *payload.Transfers == 0) {
		at.Errorf("the blocks hold no transfers; write payload: {transfers: 256}")
	}
	if a.Disclose != nil && a.Disclose.To != nil && *a.Disclose.To > nodes.Light {
		at.At("to").Errorf("%d is more than the %d light nodes; lower it, or raise nodes.light", *a.Disclose.To, nodes.Light)
	}
}

// attackList is the attacks that strike together.
type attackList []Attack

// Check refuses attacks that cannot combine, or that need another beside them.
func (list attackList) Check(at strictyaml.Scope) {
	withholds := slices.ContainsFunc(list, func(a Attack) bool { return a.Withhold != nil })
	seen := map[string]bool{}
	for i, attack := range list {
		name := attack.Name()
		at := at.Item(i).At(name)
		if seen[name] && attack.Withhold == nil {
			at.Errorf("is listed twice, and only withhold combines with itself; keep one, or give each its own phase")
		}
		if !withholds && (attack.Disclose != nil || attack.Release != nil) {
			at.Errorf("nothing is withheld; add a withhold attack beside it")
		}
		seen[name] = true
	}
}

// Layer is a layer's number, 1 being the top, or Base.
type Layer int

// Base is the bottom layer, whatever its number. It is the default.
const Base Layer = 0

// Pattern says which symbols of a layer are hidden.
type Pattern string

// The patterns. A file that lists positions has none.
const (
	StoppingSet Pattern = "stopping-set" // the default
	Random      Pattern = "random"
	All         Pattern = "all"
)

// Audience says which nodes an attack is aimed at.
type Audience string

// The audiences.
const (
	Everyone   Audience = "everyone" // the default
	FullNodes  Audience = "full"
	LightNodes Audience = "light"
)

// Withhold hides symbols.
type Withhold struct {
	Layer     Layer    `default:"base" zero:"base" min:"1" max:"64" doc:"The layer, 1 being the top."`
	Pattern   Pattern  `default:"stopping-set" enum:"stopping-set,random,all" doc:"Hide the smallest stopping set, random symbols or the whole layer."`
	Spare     int      `min:"0" max:"200_000_000" doc:"With stopping-set: reveal so many of its symbols."`
	Count     *int     `min:"0" max:"200_000_000" excludes:"fraction" doc:"With random: how many symbols to hide."`
	Fraction  *float64 `min:"0" max:"1" doc:"With random: what share of the layer to hide."`
	Positions []int    `is:"nonempty,unique" min:"0" max:"200_000_000" excludes:"pattern,spare,count,fraction" doc:"Hide exactly these positions, from 0."`
	From      Audience `default:"everyone" enum:"everyone,full" doc:"Hide from everyone, or only from full nodes."`
}

// Check matches the keys to the pattern.
func (w Withhold) Check(at strictyaml.Scope) {
	const onlyWith = "goes only with pattern: %s, not %s"
	if w.Spare > 0 && w.Pattern != StoppingSet {
		at.At("spare").Errorf(onlyWith, StoppingSet, w.Pattern)
	}
	switch {
	case w.Pattern == Random && w.Count == nil && w.Fraction == nil:
		at.At("pattern").Errorf("random needs count or fraction beside it")
	case w.Pattern != Random && w.Count != nil:
		at.At("count").Errorf(onlyWith, Random, w.Pattern)
	case w.Pattern != Random && w.Fraction != nil:
		at.At("fraction").Errorf(onlyWith, Random, w.Pattern)
	}
}

// Miscode commits to one wrong variable. Symbol is empty if Position is set.
type Miscode struct {
	Layer    Layer  `default:"base" zero:"base" min:"1" max:"64" doc:"The layer, 1 being the top."`
	Symbol   string `default:"parity" enum:"parity,data,dropped,frozen" doc:"The kind of variable to get wrong."`
	Position *int   `min:"0" max:"2_000_000_000" excludes:"symbol" doc:"The variable's position, from 0: data, then parity, then dropped."`
	Hide     bool   `doc:"Also withhold the bad symbol."`
}

// Check refuses to hide what is never sent.
func (m Miscode) Check(at strictyaml.Scope) {
	if m.Hide && (m.Symbol == "dropped" || m.Symbol == "frozen") {
		at.At("hide").Errorf("a %s symbol is never sent, so it cannot be hidden; leave hide out", m.Symbol)
	}
}

// InvalidTransfer puts one flaw into a block of transfers.
type InvalidTransfer struct {
	Kind string `default:"bad-signature" enum:"bad-signature,double-spend,double-spend-across,overspend,missing-coin,unparsable" doc:"The flaw."`
}

// Disclose answers some light nodes in full, whatever is withheld from the rest.
type Disclose struct {
	To       *int `is:"oneof" min:"0" max:"100_000_000" doc:"Answer the first so many light nodes."`
	Adaptive bool `is:"oneof" doc:"Answer every light node for as long as the block stays undecodable."`
}

// Corrupt answers with samples that do not verify.
type Corrupt struct {
	Kind string   `default:"bytes" enum:"bytes,position,block" doc:"Send damaged samples, those of another position, or those of another block."`
	To   Audience `default:"everyone" enum:"everyone,light" doc:"Who gets them."`
}

// Delay answers slowly.
type Delay struct {
	By time.Duration `is:"required" max:"1000h" doc:"How long each answer is held back."`
	To Audience      `default:"everyone" enum:"everyone,light,full" doc:"Who has to wait."`
}

// Release stops withholding some time after the header went out.
type Release struct {
	After time.Duration `above:"0" max:"1000h" doc:"Time from the header to the release. By default, just past the light nodes' deadline."`
}

// Equivocate signs two blocks for one slot.
type Equivocate struct{}

// FalseProofs adds full nodes that gossip proofs which prove nothing.
type FalseProofs struct {
	Nodes int    `default:"1" min:"1" max:"10_000" doc:"How many such nodes."`
	Kind  string `default:"mixed" enum:"mixed,forged,repeated,far-future" doc:"What they send; mixed is all of the others."`
}

// Rogues adds dishonest nodes.
type Rogues struct {
	Nodes int `default:"1" min:"1" max:"10_000" doc:"How many such nodes."`
}
