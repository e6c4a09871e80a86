package plan

import (
	"math/rand/v2"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/report"
)

// Dialled is whom a node dials, by their numbers within their roles.
type Dialled struct {
	Producer    bool
	Full, Light []int
	// Sybils has those that dial it, if it is the producer.
	Sybils []int
}

// graph is the links of a network with Peers. Its nodes stand in the order of their keys: the producer, full nodes, light nodes.
type graph struct {
	random *rand.Rand
	nodes  []vertex
	sybils Sybils
	// firstLight is the index of light node 0, and keepers lists the nodes of each group that are there so far.
	firstLight int32
	keepers    [][]int32
}

type vertex struct {
	// room is how many more links it takes.
	room          int
	links, dialed []int32
	sybils        []int
	// groups are those that it keeps, ascending, and linked counts its links to keepers of each. The producer keeps none, and counts for all.
	groups, linked []int
}

const producerVertex = 0

// Dials says whom a node of a network with Peers dials. Where there are hubs, it leaves out the links to those.
func (p *Plan) Dials(role report.Role, number int) (d Dialled) {
	g := p.graph()
	d.Sybils = g.nodes[p.KeyIndex(role, number)].sybils
	for _, other := range g.nodes[p.KeyIndex(role, number)].dialed {
		switch {
		case other == producerVertex:
			d.Producer = true
		case other < g.firstLight:
			d.Full = append(d.Full, int(other)-1)
		default:
			d.Light = append(d.Light, int(other-g.firstLight))
		}
	}
	return d
}

func (p *Plan) drawGraph() *graph {
	g := &graph{random: p.Random(Links, 0), sybils: p.Sybils, firstLight: int32(1 + p.Scenario.Nodes.Full), keepers: make([][]int32, p.Custody.Groups)}
	every := sets.Upto(p.Custody.Groups)
	for range g.firstLight {
		if p.Flat() {
			g.add(p.Peers(), every)
		} else {
			g.add(0, nil)
		}
	}
	p.addLightVertices(g, p.Scenario.Nodes.Light)
	if p.Flat() {
		g.linkFullNodes(p.toFullNodes())
		g.coverGroups(p.genesisCustody().Copies)
		p.linkLargeKeepers(g, 0)
		g.linkKeepers(p.GroupLinks(), len(p.Keepings) > 1)
	}
	g.linkAtRandom()
	if p.Flat() {
		g.linkIslands()
	}
	for _, phase := range p.Scenario.Phases {
		if phase.Join.Light == 0 {
			continue
		}
		first := len(g.nodes)
		p.addLightVertices(g, phase.Join.Light)
		others := g.indices(g.firstLight)
		if p.Flat() {
			p.linkLargeKeepers(g, first-int(g.firstLight))
			others = g.indices(1)
		}
		for joiner := first; joiner < len(g.nodes); joiner++ {
			g.join(int32(joiner), p.GroupLinks(), others)
		}
	}
	return g
}

// toFullNodes is how many of its links a full node first gives to its like.
func (p *Plan) toFullNodes() int {
	return max(1, min(p.Scenario.Network.Topology.FullLinks, p.Peers()/2))
}

// linkLargeKeepers does as much for the light nodes, from the first on, whose class keeps more groups than they have links.
// Only a full node is sure to keep them all.
func (p *Plan) linkLargeKeepers(g *graph, first int) {
	full := g.indices(1)[:g.firstLight-1]
	suits := hasRoom
	if first > 0 {
		suits = anyNode
	}
	for _, light := range g.indices(g.firstLight + int32(first)) {
		if groups := len(g.nodes[light].groups); groups <= p.Peers() || groups == p.Custody.PerNode {
			continue
		}
		for range p.toFullNodes() {
			if other, found := g.pick(light, full, suits); found && hasRoom(&g.nodes[light]) {
				g.link(light, other)
			}
		}
	}
}

func (p *Plan) addLightVertices(g *graph, count int) {
	for range count {
		if p.Flat() {
			g.add(p.Peers(), p.GroupsOf(len(g.nodes)-int(g.firstLight)))
		} else {
			g.add(p.Peers()-p.hubLinks(), nil)
		}
	}
}

func (g *graph) add(room int, groups []int) {
	index := int32(len(g.nodes))
	g.nodes = append(g.nodes, vertex{room: room, groups: groups, linked: make([]int, len(groups))})
	if index == producerVertex {
		return
	}
	for _, group := range groups {
		g.keepers[group] = append(g.keepers[group], index)
	}
}

// linkedKeepers counts a node's links to keepers of one of its groups.
func (v *vertex) linkedKeepers(group int) int {
	at, _ := slices.BinarySearch(v.groups, group)
	return v.linked[at]
}

func (g *graph) mayLink(a, b int32) bool { return a != b && !slices.Contains(g.nodes[a].links, b) }

// link has the first node dial the second.
func (g *graph) link(from, to int32) {
	g.nodes[from].dialed = append(g.nodes[from].dialed, to)
	for _, end := range [][2]int32{{from, to}, {to, from}} {
		near, far := &g.nodes[end[0]], &g.nodes[end[1]]
		near.room--
		near.links = append(near.links, end[1])
		if end[1] == producerVertex {
			continue
		}
		for _, group := range far.groups {
			if at, shared := slices.BinarySearch(near.groups, group); shared {
				near.linked[at]++
			}
		}
	}
}

// linkEither chooses who dials. A node knows a full node for one only by dialling it, and light nodes share the dialling.
func (g *graph) linkEither(a, b int32) {
	earlier, later := min(a, b), max(a, b)
	if earlier >= g.firstLight && len(g.nodes[earlier].dialed) < len(g.nodes[later].dialed) {
		g.link(earlier, later)
	} else {
		g.link(later, earlier)
	}
}

// pick returns a node, of some, that another may link to and that suits. It tries each once, from a random place on.
func (g *graph) pick(from int32, among []int32, suits func(*vertex) bool) (int32, bool) {
	if len(among) == 0 {
		return 0, false
	}
	first := g.random.IntN(len(among))
	for i := range among {
		if other := among[(first+i)%len(among)]; suits(&g.nodes[other]) && g.mayLink(from, other) {
			return other, true
		}
	}
	return 0, false
}

func hasRoom(v *vertex) bool { return v.room > 0 }
func anyNode(*vertex) bool   { return true }

// linkFullNodes joins full nodes to each other and the first to the producer, since they fetch only from their like.
// They are also each other's best keepers.
func (g *graph) linkFullNodes(each int) {
	g.link(1, producerVertex)
	earlier := []int32{1}
	for full := int32(2); full < g.firstLight; full++ {
		for made := range each {
			other, found := g.pick(full, earlier, hasRoom)
			if !found && made == 0 {
				other, found = full-1, true
			}
			if found {
				g.link(full, other)
			}
		}
		earlier = append(earlier, full)
	}
}

// coverGroups gives the producer so many keepers of each group, as far as its links go, and the rest of those
// at random. It chooses before the keepers do, who may leave each other no room.
func (g *graph) coverGroups(copies int) {
	producer := &g.nodes[producerVertex]
	for wanted := 1; wanted <= copies; wanted++ {
		for _, group := range g.random.Perm(len(g.keepers)) {
			if producer.room == 0 || producer.linkedKeepers(group) >= wanted || g.linkSybilKeeper(producerVertex, group) {
				continue
			}
			if keeper, found := g.pick(producerVertex, g.keepers[group], hasRoom); found {
				g.link(keeper, producerVertex)
			}
		}
	}
	for others := g.indices(1); producer.room > 0; {
		if g.linkSybil(producerVertex, len(others)) {
			continue
		}
		other, found := g.pick(producerVertex, others, hasRoom)
		if !found {
			return
		}
		g.link(other, producerVertex)
	}
}

// linkKeepers gives each node one more keeper of each of its groups in every round, so that too few links are spread evenly.
// Among mixed numbers of groups, large keepers soon have enough of each other, and would leave small ones without a partner.
func (g *graph) linkKeepers(rounds int, mixed bool) {
	for wanted := 1; wanted <= rounds; wanted++ {
		for _, group := range g.random.Perm(len(g.keepers)) {
			lacks := func(v *vertex) bool { return v.room > 0 && v.linkedKeepers(group) < wanted }
			for _, keeper := range g.keepers[group] {
				if g.sybils.Claim(group) && lacks(&g.nodes[keeper]) {
					g.linkSybilKeeper(keeper, group)
				}
			}
			g.pairUp(g.keepers[group], lacks)
			if mixed {
				g.linkLeftOver(g.keepers[group], lacks)
			}
		}
	}
}

// linkLeftOver gives each of some nodes that still lacks a link one to any other that has room.
func (g *graph) linkLeftOver(among []int32, lacks func(*vertex) bool) {
	for _, index := range among {
		if !lacks(&g.nodes[index]) {
			continue
		}
		if other, found := g.pick(index, among, hasRoom); found {
			g.linkEither(index, other)
		}
	}
}

func (g *graph) linkAtRandom() {
	for made := true; made; {
		honest := slices.DeleteFunc(g.indices(0), func(index int32) bool {
			return hasRoom(&g.nodes[index]) && g.linkSybil(index, len(g.nodes)-1)
		})
		made = g.pairUp(honest, hasRoom) || len(honest) < len(g.nodes)
	}
}

// linkIslands gives a link to each part that has no way to the producer, since the rest had no room left for it.
// One that Sybils have cut off stays so.
func (g *graph) linkIslands() {
	reached := make([]bool, len(g.nodes))
	var mainland []int32
	explore := func(from int32) {
		next := len(mainland)
		reached[from] = true
		mainland = append(mainland, from)
		for ; next < len(mainland); next++ {
			for _, other := range g.nodes[mainland[next]].links {
				if !reached[other] {
					reached[other] = true
					mainland = append(mainland, other)
				}
			}
		}
	}
	explore(producerVertex)
	for _, index := range g.indices(1) {
		if !reached[index] && len(g.nodes[index].sybils) == 0 {
			other, _ := g.pick(index, mainland[1:], anyNode) // the producer always has a full node
			g.linkEither(index, other)
			explore(index)
		}
	}
}

func (g *graph) indices(from int32) (all []int32) {
	for index := from; int(index) < len(g.nodes); index++ {
		all = append(all, index)
	}
	return all
}

// pairUp gives each of some nodes that lacks a link at most one, and reports whether it made any.
func (g *graph) pairUp(among []int32, lacks func(*vertex) bool) (made bool) {
	lacking := slices.DeleteFunc(slices.Clone(among), func(index int32) bool { return !lacks(&g.nodes[index]) })
	g.random.Shuffle(len(lacking), func(i, j int) { lacking[i], lacking[j] = lacking[j], lacking[i] })
	for len(lacking) > 1 {
		first := lacking[0]
		lacking = lacking[1:]
		if at := slices.IndexFunc(lacking, func(other int32) bool { return g.mayLink(first, other) }); at >= 0 {
			g.linkEither(first, lacking[at])
			lacking[at] = lacking[0]
			lacking = lacking[1:]
			made = true
		}
	}
	return made
}

// join has a late node dial all its links. Those that it dials have no room left, and take it all the same.
func (g *graph) join(joiner int32, keepers int, others []int32) {
	v := &g.nodes[joiner]
	dial := func(among []int32) bool {
		other, found := g.pick(joiner, among, anyNode)
		if found {
			g.link(joiner, other)
		}
		return found
	}
	for wanted := 1; wanted <= keepers; wanted++ {
		for _, group := range v.groups {
			if v.room > 0 && v.linkedKeepers(group) < wanted && !g.linkSybilKeeper(joiner, group) {
				dial(g.keepers[group])
			}
		}
	}
	for v.room > 0 {
		if !g.linkSybil(joiner, len(others)) && !dial(others) {
			return
		}
	}
}
