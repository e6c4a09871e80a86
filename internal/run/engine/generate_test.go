package engine

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// generator draws a small scenario from all keys. Each seed gives one.
type generator struct {
	*rand.Rand
	// untimed keeps to what the model takes, and sideChain has an oracle.
	untimed, sideChain bool
	// route is empty where light nodes ask the producer.
	route       string
	regions     bool
	scheme      string
	transfers   bool
	light, full int
	oracle      int
	// blobs is the payload of a few seeds, in place of other opaque ones.
	blobs string
	// shares is the payload, if the scheme takes one as it is.
	shares string
	// loss is the lesser of the shares that are withheld at random.
	loss string
	// peers is 0 where light nodes hang on full nodes.
	peers int
	// later draws the keys that came after the others, so that each number keeps the rest of its scenario.
	later *generator
	// keepers does the same for the classes with groups or stake.
	keepers *generator
	// travel does so for how groups travel. ofCells says that it has chosen peerdas, and partial that cells are gossiped.
	travel           *generator
	ofCells, partial bool
	// chains does so for chain, extend, sybils and the pattern learned.
	chains *generator
	// pulling does so for the route pull, which then stands in for custody, and for the Sybils' lies.
	pulling *generator
}

func generate(seed uint64) string {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 5))}
	g.later = &generator{Rand: rand.New(rand.NewPCG(seed, 6))}
	g.keepers = &generator{Rand: rand.New(rand.NewPCG(seed, 29))}
	g.chains = &generator{Rand: rand.New(rand.NewPCG(seed, 31))}
	g.pulling = &generator{Rand: rand.New(rand.NewPCG(seed, 32))}
	g.untimed, g.sideChain = g.chance(35), g.chance(20)
	g.scheme = g.pick("prpcmt", "prpcmt", "prpcmt", "pcmt", "pcmt-naive", "lcmt", "rs2d", "uncoded")
	g.deploy(seed)
	g.goBeyondThePaper(seed)
	g.route, g.regions = only(!g.sideChain, g.maybe(45, "relay", "custody")), g.chance(15)
	g.chooseTravel(seed)
	g.light, g.full = 4+g.IntN(10), 1+g.IntN(3)
	if !g.sideChain && g.later.chance(30) {
		g.peers = []int{4, 6, 9, 30}[g.later.IntN(4)]
	}
	lines := []string{fmt.Sprintf("seed: %d", g.Uint32()), "tree: " + g.tree(), "payload: " + g.payload(), g.decoder(seed)}
	lines = append(lines, g.nodes()...)
	lines = append(lines, g.gossip(lines))
	compute := g.maybe(15, "compute: {build: 30ms, decode: 50ms, rebuild: 400ms, verify: 100us}", "compute: {decode: 3s}", "compute: {measured: false, build: 2s}")
	lines = append(lines, cmp.Or(compute, only(g.ofCells, g.travel.maybe(40, "compute: {verify_cell: 200us, rebuild_blob: 30ms}"))), g.mempool(), g.chain())
	lines = append(lines, "timing: "+g.timing(seed), "network: "+g.network(lines), "phases:", "  - {name: calm}")
	for range 2 + g.IntN(2) {
		lines = append(lines, "  - "+g.phase())
	}
	return strings.Join(lines, "\n") + "\n"
}

const firstCostly = 100

// chooseTravel gives some scenarios on custody blocks of blobs, and most of those peerdas.
func (g *generator) chooseTravel(seed uint64) {
	t := &generator{Rand: rand.New(rand.NewPCG(seed, 30))}
	g.travel = t
	if g.route != "custody" || seed < firstCostly || !t.chance(45) {
		return
	}
	g.blobs, g.shares = t.pick("{blobs: 1}", "{blobs: 3}"), ""
	g.ofCells = t.chance(70) || strings.Contains(g.scheme, "peerdas")
	if g.ofCells {
		g.scheme = "peerdas"
		g.partial = t.chance(70)
	}
}

func (g *generator) mempool() string {
	t := g.travel
	if g.route != "custody" || g.blobs == "" || g.shares != "" || g.transfers || !t.chance(75) {
		return ""
	}
	return "mempool: " + mapping(t.pick("known: 0", "known: 70%", "known: 70%", "known: 1"), t.maybe(30, "private: 1"), t.maybe(40, "fetch: 1ms", "fetch: 300ms"))
}

func (g *generator) chain() string {
	c := g.chains
	if g.sideChain || !c.chance(35) {
		return ""
	}
	follows := c.chance(75)
	return "chain: " + mapping(only(follows, "follow: true"), only(follows, c.maybe(15, "depth: 2", "depth: 50")), c.maybe(55, "retry: 2s", "retry: 15s", "retry: 1m"))
}

// deploy puts a deployed scheme in place of the one that is most like it. Few seeds get peerdas, which is slow, and none of the first.
func (g *generator) deploy(seed uint64) {
	g.blobs = only(seed%11 == 0 && seed >= firstCostly, "{blobs: 2}")
	switch {
	case g.scheme == "rs2d" && seed%2 == 0:
		g.scheme, g.shares = "celestia", only(seed%4 == 0, "{shares: testdata/square.shares}")
	case g.scheme == "uncoded" && seed%32 == 0 && seed >= firstCostly:
		// The shapes drawn here have more rows than two blobs fill.
		g.scheme, g.blobs = "{peerdas: {max_blobs: 30}}", ""
	}
}

// goBeyondThePaper likewise puts in wide kernels, on the seeds that get no elimination, and a matrix from a file.
func (g *generator) goBeyondThePaper(seed uint64) {
	switch {
	case strings.HasPrefix(g.scheme, "pcmt") && seed%2 == 0:
		g.scheme = fmt.Sprintf("{rspcmt: {kernel: %d}}", []int{2, 3, 4, 7, 8, 16, 64}[seed%7])
	case g.scheme == "lcmt" && seed%3 == 0:
		g.scheme = "{alist: {file: testdata/array.alist}}"
	}
}

// decoder also sets a loss that is near its limit.
func (g *generator) decoder(seed uint64) string {
	g.loss = "0.2"
	isTree := strings.Contains(g.scheme, "cmt") || strings.Contains(g.scheme, "alist")
	if !isTree || seed%2 == 0 {
		return only(seed%4 == 0, "decoder: peeling")
	}
	g.loss = "0.36"
	return "decoder: elimination"
}

func (g *generator) canMiscode() bool {
	return g.scheme != "uncoded" && !strings.Contains(g.scheme, "peerdas")
}

func (g *generator) chance(percent int) bool       { return g.IntN(100) < percent }
func (g *generator) pick(options ...string) string { return options[g.IntN(len(options))] }

// maybe picks one of the options, or nothing.
func (g *generator) maybe(percent int, options ...string) string {
	if !g.chance(percent) {
		return ""
	}
	return g.pick(options...)
}

func only(wanted bool, text string) string {
	if !wanted {
		return ""
	}
	return text
}

func joined(entries []string) string {
	return strings.Join(slices.DeleteFunc(entries, func(entry string) bool { return entry == "" }), ", ")
}
func mapping(entries ...string) string { return "{" + joined(entries) + "}" }
func list(entries ...string) string    { return "[" + joined(entries) + "]" }

func (g *generator) tree() string {
	if g.ofCells {
		return "{scheme: peerdas}"
	}
	if g.scheme == "prpcmt" && g.chance(3) {
		return "{auto: true}"
	}
	return mapping("scheme: "+g.scheme, g.maybe(5, "symbol_size: 2KB"),
		g.pick("k: 32, rate: 0.5, layers: 2", "k: 64, rate: 0.5, layers: 3", "k: 100, rate: 0.4, q: 5, layers: 2",
			"k: 108, rate: 0.75, q: 4, layers: 2", "k: 48, rate: 1/3, layers: 2", "k: 24, rate: 0.25, layers: 1"))
}

func (g *generator) payload() string {
	g.transfers = g.chance(65) && (g.route != "custody" || g.blobs == "")
	if g.transfers {
		return fmt.Sprintf("{transfers: %d}", 2+g.IntN(12))
	}
	return cmp.Or(g.shares, g.blobs, g.maybe(4, "{random: 2MB}"), g.pick("{random: 1KB}", "{random: 40KB}", "{file: testdata/cases/overload.yaml}", "{files: testdata/cases}"))
}

func (g *generator) nodes() []string {
	if g.sideChain {
		g.light, g.oracle = 0, 10
		return []string{
			fmt.Sprintf("nodes: {full: %d}", g.full),
			"oracle: " + mapping("nodes: 10", g.pick("beta: 0.3", "beta: 0.3, gamma: 0.3", "beta: 0.2, gamma: 0.2"),
				g.maybe(60, "symbols: 8", "symbols: 12", "symbols: 20", "failure: 0.01")),
		}
	}
	return []string{
		fmt.Sprintf("nodes: {light: %d, full: %d}", g.light, g.full),
		"route: " + cmp.Or(only(g.route == "custody" && !g.partial, g.pulling.maybe(45, "pull")), g.route, "direct"),
		"custody: " + mapping(g.maybe(80, "groups: 8, per_node: 3", "groups: 13, per_node: 4, copies: 1", "groups: 4, per_node: 4, copies: 3"),
			only(g.route == "custody", g.travel.maybe(35, "headers: true"))),
		"sampling: " + mapping(g.pick("count: 2", "count: 5", "count: 11", "count: 20", "confidence: 0.8"), g.maybe(50, "strategy: uniform", "strategy: custody"),
			g.maybe(40, "replacement: true"), g.maybe(25, "tolerate: 1"), only(g.untimed, g.maybe(5, "unlinkable: true"))),
	}
}

// gossip contradicts neither the peers nor the lines so far.
func (g *generator) gossip(lines []string) string {
	l := g.later
	if g.sideChain || !l.chance(15) && (g.route != "custody" || l.chance(40)) && !g.partial {
		return ""
	}
	namesCopies := slices.ContainsFunc(lines, func(line string) bool { return strings.Contains(line, "copies") })
	return "gossip: " + mapping(l.maybe(50, "mesh: 1", "mesh: 3", "mesh: 4, mesh_low: 1, mesh_high: 4", "mesh: 2, mesh_low: 2, mesh_high: 20"),
		l.maybe(30, "lazy: 0, factor: 0", "lazy: 1", "lazy: 2, factor: 1"), l.maybe(30, "heartbeat: 200ms", "heartbeat: 700ms", "heartbeat: 5s"),
		l.maybe(30, "windows: 1", "windows: 6"), l.maybe(20, "queue: 1", "queue: 600"), l.maybe(40, "idontwant: never", "idontwant: 1B", "idontwant: 100KB"),
		only(!namesCopies && !g.partial, l.maybe(30, "flood_publish: true")), only(g.partial, "partial: true"))
}

// timing takes ask_after from the seed and not from a draw, so that each number keeps the rest of its scenario.
func (g *generator) timing(seed uint64) string {
	askAfter := map[uint64]string{3: "ask_after: 0s", 7: "ask_after: 300ms", 12: "ask_after: 2s"}[seed%20]
	return mapping(g.maybe(15, "block_time: 200ms", "block_time: 3s", "block_time: 12s"),
		g.maybe(15, "sample_timeout: 1s", "sample_timeout: 3s", "sample_timeout: 12s"),
		g.maybe(12, "fraud_window: 1s", "fraud_window: 3s", "fraud_window: 20s"),
		g.maybe(10, "history: 1", "history: 3", "history: 40"), askAfter)
}

// ownClasses fit beside any other class, and keep no more groups than the lines so far have.
func (g *generator) ownClasses(lines []string) string {
	k, text := g.keepers, strings.Join(lines, "\n")
	hasGroups := g.route == "custody" || strings.Contains(text, "strategy: custody")
	if g.sideChain || !k.chance(map[bool]int{true: 60, false: 15}[hasGroups]) {
		return ""
	}
	all := "40"
	if named := regexp.MustCompile(`custody: \{groups: (\d+)`).FindStringSubmatch(text); named != nil {
		all = named[1]
	}
	class := func(name, size string, groups ...string) string {
		return mapping("name: "+name, size, only(hasGroups, k.maybe(85, groups...)), k.maybe(50, "stake: 0", "stake: 0.5", "stake: 32"))
	}
	return joined([]string{class("few", "share: 0.25", "groups: 1", "groups: 2"), class("many", "count: 1", "groups: 4", "groups: "+all, "groups: "+all)})
}

func (g *generator) network(lines []string) string {
	slow := func(percent int) string {
		bandwidth := g.maybe(percent, "up: 1Mbit", "down: 1Mbit", "up: 20Mbit", "down: 20Mbit", "up: 2Mbit, down: 8Mbit")
		return only(!g.untimed, joined([]string{bandwidth, g.maybe(percent/3, "loss: 1%", "loss: 5%, slow_start: true")}))
	}
	role := func(name string) string {
		return name + ": " + mapping(slow(15), g.maybe(10, "latency: 70ms", "latency: 5ms"), only(g.regions, g.maybe(20, "region: europe")))
	}
	class := mapping("name: other", g.pick("role: full, count: 1", only(!g.sideChain, "role: light, ")+g.pick("share: 0.5", "count: 1")), slow(70), "latency: 45ms")
	if g.sideChain {
		class = mapping("role: full, count: 1", slow(70), "latency: 45ms")
	}
	fullLinks := 1 + g.IntN(3)
	if !g.untimed && g.route == "" && g.chance(6) {
		fullLinks = 0
	}
	classes := func(first string) string {
		all := joined([]string{first, g.ownClasses(lines)})
		return only(all != "", "classes: ["+all+"]")
	}
	samplers := "light"
	if g.sideChain {
		samplers = "oracle"
	}
	return mapping(g.pick("latency: 1ms", "latency: 25ms", "latency: 25ms", "latency: 60ms", "latency: 0s", "latency: 3s"),
		g.maybe(40, "jitter: 3ms", "jitter: 20ms"), slow(8), role("producer"), role("full"), role(samplers), classes(g.maybe(15, class)),
		only(g.regions, cmp.Or(g.travel.maybe(25, "regions: {file: testdata/pings.csv, round_trip: true, within: 5ms, shares: {europe: 70%, asia: 30%}}"),
			g.pick("regions: world", "regions: [{name: europe, share: 60%, latency: {europe: 10ms, asia: 120ms}}, {name: asia, share: 40%, latency: {asia: 20ms}}]"))),
		"topology: "+mapping(fmt.Sprintf("full_links: %d, light_links: %d", fullLinks, g.IntN(4)), only(!g.sideChain, g.maybe(30, "group_links: 0", "group_links: 2")),
			only(g.peers > 0, fmt.Sprintf("peers: %d", g.peers))))
}

func (g *generator) phase() string {
	blocks := 1 + g.IntN(4)
	if g.chance(4) {
		blocks = 40 // longer than the usual history
	}
	attacks := g.attacks()
	var events []string
	for !g.untimed && len(events) < 3 && g.chance(40) {
		events = append(events, g.event())
	}
	join := only(!g.sideChain, g.maybe(15, "join: {light: 2}"))
	if join != "" {
		g.light += 2
	}
	share := only(attacks != "[]" && blocks > 1, g.maybe(15, "share: 0.5"))
	if !g.sideChain && attacks != "[]" && share == "" && !strings.Contains(attacks, "unparsable") && g.chains.chance(25) {
		attacks = strings.TrimSuffix(attacks, "]") + ", extend]"
	}
	return mapping(fmt.Sprintf("blocks: %d", blocks), share, "attacks: "+attacks, "events: "+list(events...), join)
}

func (g *generator) attacks() string {
	layer := func() string { return "layer: " + g.pick("base", "base", "1") }
	direct := !g.sideChain && g.route == ""
	aimed := func(options ...string) string { return only(direct, g.maybe(50, options...)) }
	withhold := func() string {
		if g.chance(20) {
			chosen := g.pick("withhold: {groups: [1]}", "withhold: {groups: [0, 2, 3]}", "withhold: {pattern: targeted}")
			return cmp.Or(only(!g.sideChain, g.chains.maybe(5, "withhold: {pattern: learned}")), chosen)
		}
		return "withhold: " + mapping(layer(), only(direct, g.maybe(25, "from: full")), g.pick("", "", "spare: 1", "pattern: all",
			"positions: [0, 3]", "pattern: random, fraction: "+g.loss, "pattern: random, fraction: 0.7", "pattern: random, count: 3"))
	}
	var attacks []string
	add := func(possible bool, percent int, options ...string) {
		attacks = append(attacks, only(possible, g.maybe(percent, options...)))
	}
	add(true, 55, withhold())
	withholds, timed, sampled := attacks[0] != "", !g.untimed, !g.sideChain
	add(withholds, 15, withhold(), only(direct, "withhold: {pattern: all, from: full}"))
	add(g.route != "", 30, "accomplices", "accomplices: {nodes: 3}")
	add(withholds && direct, 15, "disclose: {to: 0}", "disclose: {to: 2}", "disclose: {adaptive: true}")
	add(withholds && sampled && timed, 25, "release", "release: {after: 500ms}", "release: {after: 3s}", "release: {after: 30s}")
	add(g.canMiscode(), 22, "miscode: "+mapping(layer(), g.pick("symbol: data", "symbol: parity", "position: 1"), g.maybe(40, "hide: true")))
	add(g.transfers, 25, "invalid_transfer: {kind: "+g.pick("bad-signature", "double-spend", "double-spend-across", "overspend", "missing-coin", "unparsable")+"}")
	add(true, 8, "corrupt: "+mapping("kind: "+g.pick("bytes", "position", "block"), aimed("to: light")))
	add(timed, 12, "delay: "+mapping("by: "+g.pick("300ms", "2s", "6s", "20s"), aimed("to: light", "to: full")))
	add(sampled, 8, "equivocate")
	add(timed, 12, "false_proofs: "+mapping(g.maybe(50, "nodes: 3"), "kind: "+g.pick("mixed", "forged", "repeated", "far-future")))
	add(timed && sampled, 25, "drop_proofs: {nodes: 3}", "junk_samples", "flood", "flood: {nodes: 12}")
	if sybils := g.chains.maybe(25, "nodes: 3", "nodes: 40, groups: [3]", "nodes: 12, groups: [0, 1, 2]"); sybils != "" && timed && g.route == "custody" {
		attacks = append(attacks, "sybils: "+mapping(sybils, g.pulling.maybe(60, "lie: offers", "lie: junk")))
	}
	add(!sampled, 45, "corrupt_oracle: "+mapping(g.maybe(30, "nodes: 7"), "behaviour: "+g.pick("serve-nothing", "serve-junk", "never-vote")))
	add(!sampled, 25, "thin_dispersal")
	add(!sampled, 8, "forge_votes", "forge_votes: {kind: repeated}")
	return list(attacks...)
}

func (g *generator) event() string {
	samplers := fmt.Sprintf("light: %d", 1+g.IntN(max(g.light, 1)))
	if g.sideChain {
		samplers = fmt.Sprintf("oracle: %d", 1+g.IntN(g.oracle))
	}
	full := fmt.Sprintf("full: %d", 1+g.IntN(g.full))
	group := g.pick(samplers, samplers, full, samplers+", "+full)
	kinds := []string{"crash: " + mapping(group), "half_open: " + mapping(group), "partition: " + mapping(group, g.maybe(20, "producer: true"))}
	if !g.sideChain {
		kinds = append(kinds, "eclipse: "+mapping(samplers), "churn: "+mapping("share: 0.3", g.maybe(50, "every: 700ms", "every: 5s")))
	}
	return mapping(g.maybe(70, "at: 60ms", "at: 130ms", "at: 1500ms", "at: 5s"), g.maybe(70, "for: 300ms", "for: 3s", "for: 20s"), g.pick(kinds...))
}

// A key that is added to scenarios and not to the generator would be held to nothing.
func TestTheGeneratorDrawsEveryKey(t *testing.T) {
	encoded, err := os.ReadFile("../../../scenarios/schema.json")
	if err != nil {
		t.Fatal(err)
	}
	drawn := map[string]bool{"$schema": true, "description": true, "expect": true}
	words := regexp.MustCompile(`[a-z][a-z0-9_-]*`)
	for seed := range uint64(1000) {
		for _, word := range words.FindAllString(generate(seed), -1) {
			drawn[word] = true
		}
	}
	type section struct{ Properties map[string]json.RawMessage }
	var schema struct {
		section
		Definitions map[string]section
	}
	if err := json.Unmarshal(encoded, &schema); err != nil {
		t.Fatal(err)
	}
	schema.Definitions["Scenario"] = schema.section
	keys, expectation := 0, regexp.MustCompile(`^(Bound|TimeBound|Percentiles|Expect|reasons|oracle|stake|honest)`)
	for name, section := range schema.Definitions {
		for key := range section.Properties {
			if expectation.MatchString(name) {
				break
			}
			if keys++; !drawn[key] {
				t.Errorf("the key %q of %s is never drawn", key, name)
			}
		}
	}
	if keys < 60 {
		t.Errorf("found only %d keys in the schema", keys)
	}
}
