package observer

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/config/strictyaml"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

const (
	maxMessageTypes = 32
	maxTextBytes    = 64 << 10
	maxTraffic      = 1 << 50
	// maxOvertime, in sample timeouts, keeps a block from staying open for ever.
	maxOvertime = 16
)

var (
	namePattern   = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$`)
	digestPattern = regexp.MustCompile(`^[0-9a-f]{64}$`)
	hexPattern    = regexp.MustCompile(`^([0-9a-f]{2})*$`)

	proofReasons = []node.Reason{node.IncorrectCoding, node.InvalidTransaction, node.Equivocation}

	// verdictsOf lists the roles, and what each may conclude.
	verdictsOf = map[report.Role][]node.Verdict{
		report.Producer:   nil,
		report.FullNode:   {node.Decoded, node.Unchecked, node.Stalled, node.Fraud},
		report.LightNode:  {node.Accepted, node.Rejected},
		report.OracleNode: {node.Voted},
		report.Ledger:     {node.Refused, node.Committed, node.Revoked},
	}
)

// Sole reports whether a network has one node of a role, which then bears the role's name.
func Sole(role report.Role) bool { return role == report.Producer || role == report.Ledger }

// rules say what can be true of one network.
type rules struct {
	genesis        string
	layout         scheme.Layout
	timeout, retry time.Duration
	sideChain      bool
	// groups is 0 where nodes know of none.
	groups int
}

func (r rules) has(role report.Role) bool {
	switch role {
	case report.LightNode:
		return !r.sideChain
	case report.OracleNode, report.Ledger:
		return r.sideChain
	}
	_, known := verdictsOf[role]
	return known
}

func (r rules) plan(id Identity) sampling.Plan {
	return sampling.Plan{Positions: scheme.Base(r.layout).N, Count: id.Samples, Replacement: id.Replacement}
}

// maxBatch is the largest batch that a sender makes: a full one, and one more item of the largest kind.
func (r rules) maxBatch() int64 {
	const spare = 4 << 20
	return batchBytes + spare + 3*numberBytes*int64(scheme.Symbols(r.layout))
}

// checkBatch looks at all but the items.
func (r rules) checkBatch(b *batch) error {
	isProducer := b.Role == report.Producer
	switch {
	case b.Genesis != r.genesis:
		return fmt.Errorf("genesis: the node has %.16q and the observer %.16q; give both the same genesis file", b.Genesis, r.genesis)
	case !r.has(b.Role):
		return fmt.Errorf("role: this network has no %.40q nodes", b.Role)
	case !namePattern.MatchString(b.Name) || !namePattern.MatchString(b.Run):
		return errors.New("name and run must each be 1 to 64 letters, digits, dots, dashes and underscores")
	case (Sole(b.Role) || Sole(report.Role(b.Name))) && b.Name != string(b.Role):
		return fmt.Errorf("name: the producer and the ledger, and no other node, are called %q and %q", report.Producer, report.Ledger)
	case notText(b.Strategy):
		return errors.New("strategy: must be a short text without control characters")
	case b.Decoder != "" && (b.Decoder != scheme.Elimination || b.Role != report.FullNode):
		return fmt.Errorf("decoder: must be left out, or be %s for a full node", scheme.Elimination)
	case !scenario.IsStake(b.Weight.Stake()):
		return fmt.Errorf("stake: must be from 0 to %d", scenario.MaxStake)
	case b.ID != "" && !digestPattern.MatchString(b.ID), b.ID == "" && b.Strategy == registry.Custody:
		return errors.New("id: must be the SHA-256 of the node's peer id, in hex")
	case b.Groups < 0 || b.Groups > r.groups || b.Groups > 0 && b.Role != report.LightNode:
		return fmt.Errorf("groups: must be left out, or be no more than the genesis's %d for a light node", r.groups)
	case !isProducer && (b.Switched != nil || b.Answer != nil):
		return errors.New("only the producer switches attacks")
	case b.First+uint64(len(b.Items)) < b.First || b.Dropped > b.First:
		return errors.New("first: the items' numbers are out of range")
	case b.Role == report.LightNode:
		if err := (sampling.Tolerant{Plan: r.plan(b.Identity), Tolerate: b.Tolerate}).Validate(); err != nil {
			return fmt.Errorf("samples: %w", err)
		}
	}
	return checkTraffic(b.Traffic)
}

func checkTraffic(traffic []node.Traffic) error {
	if len(traffic) > maxMessageTypes {
		return fmt.Errorf("traffic: more than %d types of message", maxMessageTypes)
	}
	for _, t := range traffic {
		counts := []int64{t.Sent, t.Received, t.Duplicates, t.DuplicateBytes, t.Payload}
		if !namePattern.MatchString(t.Message) || slices.Min(counts) < 0 || slices.Max(counts) > maxTraffic {
			return fmt.Errorf("traffic: the entry %.40q is not a name with two counts of bytes", t.Message)
		}
	}
	return nil
}

func (r rules) checkItem(from Identity, i item) error {
	switch {
	case (i.Event == nil) == (i.Truth == nil):
		return errors.New("an item holds either an event or a truth")
	case i.Event != nil:
		return r.checkEvent(from, i.Event)
	case from.Role != report.Producer:
		return errors.New("only the producer knows a block's truth")
	}
	return r.checkTruth(i.Truth)
}

func (r rules) checkEvent(from Identity, e *node.Event) error {
	base := scheme.Base(r.layout).N
	switch {
	case !plausible(e.At):
		return errors.New("at: no plausible time")
	case e.Kind == node.PeerDropped && namePattern.MatchString(e.Peer):
		return nil
	case e.Slot == 0:
		return errors.New("slot: the first is 1")
	case e.Kind == node.HeaderSeen:
		return nil
	case e.Bytes < 0 || e.Bytes > maxTraffic:
		return errors.New("bytes: out of range")
	case e.Kind == node.Dispersed && from.Role == report.Producer && r.sideChain:
		return nil
	case e.Kind == node.Sampled && from.Role == report.LightNode:
		return cmp.Or(checkList("positions", e.Positions, base), checkList("missing", e.Missing, base))
	case e.Kind == node.Kept && r.groups > 0 && (from.Role == report.LightNode || from.Role == report.FullNode):
		return cmp.Or(checkList("groups", e.Groups, r.groups), checkList("rebuilt", e.Rebuilt, r.groups), checkAges(e))
	case e.Kind == node.Judged && slices.Contains(verdictsOf[from.Role], e.Verdict):
		return r.checkVerdict(e)
	}
	return fmt.Errorf("a %s node has no such event (kind %.40q, verdict %.40q)", from.Role, e.Kind, e.Verdict)
}

func checkAges(e *node.Event) error {
	impossible := func(age time.Duration) bool { return age < 0 || !plausible(e.At.Add(-age)) }
	if len(e.Ages) > 0 && len(e.Ages) != len(e.Groups) || slices.ContainsFunc(e.Ages, impossible) {
		return errors.New("ages_nanoseconds: must be left out, or have a time in the past for each group")
	}
	return nil
}

func (r rules) checkVerdict(e *node.Event) error {
	layers := r.layout.Layers()
	layer, reasons := len(layers), []node.Reason{""}
	switch e.Verdict {
	case node.Rejected:
		reasons = append([]node.Reason{node.Withheld, node.Ancestor}, proofReasons...)
	case node.Decoded, node.Unchecked:
		reasons = append(reasons, node.Ancestor)
	case node.Fraud, node.Revoked:
		reasons = proofReasons
	case node.Refused:
		reasons = append(reasons, proofReasons...)
	case node.Stalled:
		layer = e.Layer
	}
	switch {
	case !slices.Contains(reasons, e.Reason):
		return fmt.Errorf("reason: %.40q does not go with the verdict %s", e.Reason, e.Verdict)
	case e.Revision < 0:
		return errors.New("revision: cannot be negative")
	case layer < 1 || layer > len(layers):
		return fmt.Errorf("layer: the tree has no layer %d", layer)
	case (e.Verdict == node.Decoded || e.Verdict == node.Unchecked || e.SHA256 != "") && !digestPattern.MatchString(e.SHA256):
		return errors.New("sha256: not a digest")
	}
	return checkList("missing", e.Missing, max(layers[layer-1].N, layers[layer-1].Variables))
}

func (r rules) checkTruth(t *collector.Truth) error {
	layers, symbols := r.layout.Layers(), scheme.Symbols(r.layout)
	switch f := t.Fault; {
	case t.Slot == 0 || !plausible(t.Announced):
		return errors.New("a truth needs a slot and the time of its announcement")
	case t.Phase == "" || slices.ContainsFunc(slices.Concat([]string{t.Phase, t.NoForecast}, t.Attacks, t.Rogues), notText):
		return errors.New("phase, attacks and rogues must be short texts without control characters")
	case r.sideChain != (t.Payload != "") || r.sideChain && !digestPattern.MatchString(t.Payload):
		return errors.New("payload_sha256: a side chain's blocks, and no others, have a digest")
	case slices.ContainsFunc(t.Committed, notCommitment):
		return errors.New("committed_to: each commitment must be a short text in hex")
	case t.Fraud != "" && !slices.Contains(proofReasons, t.Fraud):
		return fmt.Errorf("fraud: %.40q is unknown", t.Fraud)
	case !slices.Contains([]collector.Forecast{"", collector.AllAccept, collector.AllReject, collector.ByDraw}, t.Forecast):
		return fmt.Errorf("forecast: %.40q is unknown", t.Forecast)
	case t.Freed < 0 || t.Working < 0 || t.Disclosed < 0:
		return errors.New("freed_nanoseconds, working_nanoseconds and disclosed cannot be negative")
	case t.Branch > t.Slot:
		return errors.New("branch: a block cannot be built on a later one")
	case t.Accomplices != 0 || t.Building != 0 || t.Sybils != nil:
		return errors.New("accomplices, sybils and building_nanoseconds: only a run has those")
	case t.Overtime < 0 || t.Overtime > maxOvertime*r.timeout+r.retry:
		return fmt.Errorf("overtime: %v is out of range", t.Overtime)
	case f != nil && (f.Layer < 1 || f.Layer > len(layers) || f.Position < 0 || f.Position >= layers[f.Layer-1].Variables):
		return fmt.Errorf("fault: the tree has no position %d on layer %d", f.Position, f.Layer)
	}
	return cmp.Or(
		checkList("hidden", t.Hidden, symbols),
		checkList("refused", t.Refused, scheme.Base(r.layout).N),
		checkList("refused_full", t.RefusedFull, symbols),
	)
}

func checkList(name string, numbers []int, limit int) error {
	if sets.CheckList(numbers, limit) != nil {
		return fmt.Errorf("%s: the numbers must ascend from 0 and stay below %d", name, limit)
	}
	return nil
}

func notText(s string) bool {
	return len(s) > maxTextBytes || strings.ContainsFunc(s, strictyaml.IsControl)
}

func notCommitment(s string) bool { return len(s) > maxTextBytes || !hexPattern.MatchString(s) }

// plausible keeps the difference of two times within a Duration.
func plausible(t time.Time) bool { return t.Year() >= 1970 && t.Year() <= 2200 }
