package design

import (
	"cmp"
	"crypto/sha256"
	"math"
	"slices"

	lru "github.com/hashicorp/golang-lru/v2"
	"gonum.org/v1/gonum/mathext"

	"github.com/pcmtnet/pcmtnet/internal/coding/codedtree"
	"github.com/pcmtnet/pcmtnet/internal/coding/formulas"
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/scheme"
)

const (
	// guessSlack is how far below a guess the real figure may lie.
	guessSlack = 0.9
	// The same for a proof and a download, where the family estimates its variables.
	proofSlack, downloadSlack = 0.98, 0.95
	// pastBest is how many times the best K so far a search for groups looks. Each group repeats
	// its proofs, so costs only rise from there, and the longest codes take the longest to outline.
	pastBest = 8
)

// guesser sizes trees without building their graphs, which is most of the
// cost of a design. Its figures only order the search, and are never reported.
type guesser struct {
	family codedtree.Family
	// density is variables over n log n, which changes little with the length.
	density float64
	// hits is how many hidden positions the samples must meet on average, for a node that tolerates some.
	hits float64
}

type outlined struct {
	name, keys string
	length, k  int
}

// outlines serves the several searches of one piece of advice. A positive size cannot fail.
var outlines, _ = lru.New[outlined, scheme.Layer](1 << 17)

// newGuessers returns one for each family that the probe leaves open, and none unless it is a tree whose codes can be outlined.
func newGuessers(probe scheme.Layout, req Request) (guessers []*guesser) {
	tree, ok := probe.(*codedtree.Shape)
	if !ok || tree.Family().Outline == nil {
		return nil
	}
	families := []codedtree.Family{tree.Family()}
	if alternatives := tree.Family().Alternatives; alternatives != nil {
		families = alternatives()
	}
	base := scheme.Base(probe)
	hits := mathext.GammaIncRegCompInv(float64(req.Tolerate+1), req.Failure)
	for _, family := range families {
		guessers = append(guessers, &guesser{family: family, density: float64(base.Variables) / nLogN(base.N), hits: hits})
	}
	return guessers
}

func nLogN(n int) float64 { return float64(n) * math.Log2(float64(n)) }

// guess returns the cost of a shape, and false if it is well outside the limits.
func (g *guesser) guess(spec scheme.Spec, rate codedtree.Fraction, req Request) (cost float64, plausible bool) {
	layers, plausible := g.outline(spec, rate, req)
	if !plausible {
		return 0, false
	}
	base := layers[spec.Layers-1]
	f := formulas.Tree(layers, g.family.CheckDegree)
	floor := base.Threshold
	hits := -math.Log(req.Failure)
	if g.family.BeyondThePaper {
		plausible = proofSlack*float64(codedtree.SharedProofSize(layers, spec.SymbolSize)) <= float64(req.MaxProof)
		floor = f.MuMin
		hits = g.hits
	} else {
		// Small graphs prune best, so the guess at the root is the roughest.
		plausible = f.RootBytes/2 <= req.MaxRoot && guessSlack*float64(f.ProofBytes(spec.SymbolSize)) <= float64(req.MaxProof)
	}
	if !plausible || req.Decoder.Custom() != "" && base.N > codedtree.MaxEliminated {
		return 0, false
	}
	samples := float64(base.N) * -math.Expm1(-hits/float64(floor))
	if g.family.BeyondThePaper {
		samples = math.Ceil(samples)
	}
	if req.Groups != nil {
		count := req.Groups.countFor(base.N)
		batches := func(drawn int) float64 { return guessBatches(layers, spec.SymbolSize, count, drawn) }
		cost = req.moved(grouped{positions: base.N, floor: f.MuMin, rootBytes: f.RootBytes, samples: int(samples), batches: batches})
		return cost, !math.IsInf(cost, 1)
	}
	download := samples * float64(spec.SymbolSize)
	for j, layer := range layers[:spec.Layers-1] {
		// Each sample brings a data and a parity symbol, but a batch has each only once.
		distinct := func(of int) float64 { return float64(of) * -math.Expm1(-samples/float64(of)) }
		hashes := float64(sets.CeilDiv(layers[j+1].Variables, layer.K))
		download += sha256.Size * (distinct(layer.K)*(hashes-1) + distinct(layer.N-layer.K)*(hashes-1))
	}
	return download, true
}

// guessBatches sizes so many random base positions, in one batch for each group. A group's positions lie a fixed step apart,
// and a path takes them modulo each layer's length. So they share most where those lengths have the step's factors.
func guessBatches(layers []scheme.Layer, symbolSize, groups, drawn int) float64 {
	positions := float64(layers[len(layers)-1].N)
	size := positions / float64(groups)
	share := float64(drawn) / positions
	// reached is how many of some symbols a batch has, if the group's positions spread evenly over them.
	reached := func(symbols int) float64 {
		if float64(symbols) >= size {
			return share * size
		}
		return float64(symbols) * (1 - math.Pow(1-share, size/float64(symbols)))
	}
	step := groups
	below := share * size
	bytes := below * float64(symbolSize)
	for j, layer := range slices.Backward(layers[:len(layers)-1]) {
		data := residues(step, layer.K)
		step = layer.K / data
		parents := 1
		if j > 0 {
			parents = layers[j-1].K
		}
		// A parity symbol is one of the path's siblings, of which some parents have one more.
		siblings := (layer.N - layer.K) / parents
		longer := float64((layer.N-layer.K)%parents) / float64(parents)
		parity := longer * reached(residues(groups, parents*(siblings+1)))
		if siblings > 0 {
			parity += (1 - longer) * reached(residues(groups, parents*siblings))
		}
		symbols := reached(data) + parity
		hashes := float64(sets.CeilDiv(layers[j+1].Variables, layer.K))
		bytes += sha256.Size * (symbols*hashes - below)
		below = symbols
	}
	return float64(groups) * bytes
}

// residues counts the values that the multiples of a step take.
func residues(step, modulus int) int { return codedtree.NewFraction(step, modulus).Den }

// outline goes from the top, so that a root which is too large spares the long codes.
func (g *guesser) outline(spec scheme.Spec, rate codedtree.Fraction, req Request) (layers []scheme.Layer, ok bool) {
	ks := []int{spec.K}
	for len(ks) < spec.Layers {
		ks = append(ks, ks[len(ks)-1]/rate.Num*rate.Den/spec.Q)
	}
	for _, k := range slices.Backward(ks) {
		layer, ok := g.layer(k/rate.Num*rate.Den, k)
		layers = append(layers, layer)
		root := float64(sha256.Size * layers[0].Variables)
		if !ok || g.family.BeyondThePaper && guessSlack*root > float64(req.MaxRoot) {
			return nil, false
		}
	}
	return layers, true
}

func (g *guesser) candidate(spec scheme.Spec, guess float64) candidate {
	c := candidate{spec: spec, guess: guess, slack: guessSlack, effort: spec.K, size: octave(spec.K)}
	if g.family.BeyondThePaper {
		c.slack = downloadSlack
		c.effort /= 4 // wide kernels have far smaller graphs
	}
	return c
}

// candidates gives the family's keys to the shapes that may fit the limits. For groups, the shapes must ascend by K.
func (g *guesser) candidates(shapes []scheme.Spec, rate codedtree.Fraction, req Request) (found []candidate) {
	var best candidate
	for _, spec := range shapes {
		if req.Groups != nil && len(found) > 0 && spec.K > pastBest*best.spec.K {
			break
		}
		spec.Keys = cmp.Or(g.family.Keys, spec.Keys)
		guess, plausible := g.guess(spec, rate, req)
		if !plausible {
			continue
		}
		c := g.candidate(spec, guess)
		if len(found) == 0 || guess < best.guess {
			best = c
		}
		found = append(found, c)
	}
	return found
}

func (g *guesser) layer(length, k int) (scheme.Layer, bool) {
	key := outlined{g.family.Name, g.family.Keys, length, k}
	layer, known := outlines.Get(key)
	if !known {
		var err error
		if layer, err = g.family.Outline(length, k); err != nil {
			return layer, false
		}
		outlines.Add(key, layer)
	}
	if layer.Variables == 0 {
		layer.Variables = max(int(g.density*nLogN(layer.N)), layer.N)
	}
	return layer, true
}
