package route

import (
	"maps"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// groupsExchange asks for positions, and gets a batch for each group that the peer holds.
const groupsExchange = "custody"

// Keeper does what routes with groups have in common. It notes which groups a node holds, serves
// samples from them, and finds the symbols that spreading does not bring. The route's Links must have Keepers.
type Keeper struct {
	env     *Env
	custody sampling.Custody
	own     []int
}

// NewKeeper is for a route's Start.
func NewKeeper(env *Env) *Keeper {
	k := &Keeper{env: env, custody: sampling.Custody{Groups: env.Custody.Groups, PerNode: env.Custody.PerNode}}
	if env.Role == Light {
		k.own = env.Groups(env.Self)
	} else {
		k.own = sets.Upto(env.Custody.Groups)
	}
	if env.Role != Producer {
		env.Answer(Exchange{Name: groupsExchange, Symbols: scheme.Base(env.Scheme).N})
	}
	return k
}

// Own lists the node's groups, ascending. The producer and full nodes have all. The caller must not change them.
func (k *Keeper) Own() []int { return k.own }

// Keeps reports whether a group is among them.
func (k *Keeper) Keeps(group int) bool {
	_, kept := slices.BinarySearch(k.own, group)
	return kept
}

// Positions lists a group's.
func (k *Keeper) Positions(group int) []int {
	return k.custody.Positions(scheme.Base(k.env.Scheme).N, group)
}

// Open is for the Open of the route's Node.
func (k *Keeper) Open(b Block) *Holding { return &Holding{keeper: k, block: b} }

// Holding is the groups that a light or full node has of one block. It is a [Server].
type Holding struct {
	keeper *Keeper
	block  Block
	// brought are the groups that the route has brought, ascending, and whole says that a full node has decoded.
	brought []int
	whole   bool
	// untold runs until a light node has reported its groups.
	untold  Timer
	waiting []waiter
}

// waiter is a request, with the positions that it is still owed by group.
type waiter struct {
	Request
	owed map[int][]int
}

// Holds reports whether the node has all of a group.
func (h *Holding) Holds(group int) bool {
	_, brought := slices.BinarySearch(h.brought, group)
	return h.whole || brought
}

// Add takes one of the node's groups, which the route has delivered.
func (h *Holding) Add(group int) {
	if h.Holds(group) {
		return
	}
	at, _ := slices.BinarySearch(h.brought, group)
	h.brought = slices.Insert(h.brought, at, group)
	h.serveWaiting()
	if h.untold != nil && len(h.brought) == len(h.keeper.own) {
		h.tellKept()
	}
}

// Decoded is for a full node's Have. It returns the groups that never came, which the route should now spread.
func (h *Holding) Decoded() (rebuilt []int) {
	// An old block's groups would come too late for every light node.
	old := h.block.Recalled() || h.block.Late() && h.block.Overtaken()
	if !old {
		rebuilt = slices.DeleteFunc(slices.Clone(h.keeper.own), h.Holds)
	}
	h.whole = true
	h.serveWaiting()
	if !h.block.Recalled() {
		h.block.Kept(h.brought, rebuilt)
	}
	return rebuilt
}

// Recover is for a full node's Want. The node asks other full nodes for what is missing in the first
// lull, and the producer too from the second. It asks at once only if it has missed the spreading.
func (h *Holding) Recover(s Search) {
	if h.block.Late() {
		CatchUp(h.keeper.env, s)
	}
	FetchInLulls(h.keeper.env, s, 2)
	s.OnStall(func() {
		if !h.block.Recalled() {
			h.block.Kept(h.brought, nil)
		}
	})
}

// awaitOwn reports which of a light node's groups came, once all have or the deadline has passed.
func (h *Holding) awaitOwn() {
	if h.untold != nil {
		h.untold.Stop()
	}
	h.untold = h.block.After(h.keeper.env.Timing.SampleTimeout, h.tellKept)
	if len(h.brought) == len(h.keeper.own) {
		h.tellKept()
	}
}

func (h *Holding) tellKept() {
	h.untold.Stop()
	h.untold = nil
	h.block.Kept(h.brought, nil)
}

// Serve sends the positions asked for, one batch for each group, as soon as the node holds that group whole.
// A part of a group is never served, so that a withholder cannot answer some nodes and not others.
func (h *Holding) Serve(r Request) {
	w := waiter{r, h.keeper.custody.Split(r.Symbols())}
	maps.DeleteFunc(w.owed, func(group int, _ []int) bool { return !h.keeper.Keeps(group) })
	if !h.serve(w) {
		h.waiting = slices.DeleteFunc(h.waiting, func(old waiter) bool { return !old.Open() })
		h.waiting = append(h.waiting, w)
	}
}

func (h *Holding) serveWaiting() { h.waiting = slices.DeleteFunc(h.waiting, h.serve) }

func (h *Holding) serve(w waiter) (ended bool) {
	for _, group := range slices.Sorted(maps.Keys(w.owed)) {
		if h.Holds(group) {
			w.Send(w.owed[group])
			delete(w.owed, group)
		}
	}
	if len(w.owed) == 0 {
		w.End()
	}
	return !w.Open()
}
