package design

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/text/keyed"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Request is a block to find a shape for. What is zero takes its default.
type Request struct {
	Scheme string `json:"scheme"`
	// Keys are the scheme's own, as in a scheme.Spec.
	Keys      string `json:"keys,omitempty"`
	BlockSize int    `json:"block_size"`
	// Rate defaults to 1/2, and Failure to 0.01.
	Rate    float64 `json:"rate"`
	Failure float64 `json:"failure"`
	// Tolerate is how many samples a light node may miss.
	Tolerate int `json:"tolerate,omitempty"`
	// MaxRoot defaults to DefaultMaxRoot, or to more if the rate allows no such root.
	MaxRoot int `json:"max_root"`
	// MaxProof has no limit by default.
	MaxProof int `json:"max_proof,omitempty"`
	// Decoder must take the shape.
	Decoder scheme.Decoder `json:"decoder,omitempty"`
	// Groups is nil where a light node gets all its samples in one reply.
	Groups *Groups `json:"-"`
}

// The defaults of a request.
const (
	DefaultRate    = 0.5
	DefaultMaxRoot = 4096
)

// mostLiftedRoot is where a search gives up raising the limit on the root.
const mostLiftedRoot = 1 << 17

// maxBlockSize is what a genesis allows.
const maxBlockSize = min(16<<30, math.MaxInt)

// Maker is a registry's NewScheme, or a stand-in that watches it.
type Maker func(scheme.Spec) (scheme.Scheme, error)

// Result is the outcome of a search.
type Result struct {
	// Request has its defaults filled in, but MaxProof may stay zero.
	Request Request `json:"request"`
	Best    Costs   `json:"-"`
	// TradeOffs are Best and the good shapes around it, by size.
	TradeOffs []Costs `json:"trade_offs"`
}

// Search looks for the smallest light-node download within the limits, or for the fewest bytes
// on a route with Groups. Its effort is counted in steps, not in time, so the result is the same on
// every machine. An error blames the key at fault.
func Search(maker Maker, req Request) (Result, error) {
	// The search takes other steps under a decoder's limit. So it goes without first, and a decoder changes only a shape that it refuses.
	decoder := req.Decoder
	req.Decoder = ""
	result, err := searchWithin(maker, req)
	if err != nil || decoder.Custom() == "" {
		return result, err
	}
	req.Decoder = decoder
	refused := func(c Costs) bool {
		_, err := req.build(maker, scheme.Spec(c.Shape))
		return err != nil
	}
	if refused(result.Best) {
		return searchWithin(maker, req)
	}
	result.Request.Decoder = decoder
	result.TradeOffs = slices.DeleteFunc(result.TradeOffs, refused)
	return result, nil
}

// build makes a scheme with the request's decoder.
func (req Request) build(maker Maker, spec scheme.Spec) (scheme.Scheme, error) {
	s, err := maker(spec)
	if err != nil {
		return nil, err
	}
	if s, err = scheme.WithDecoder(s, req.Decoder); err != nil {
		return nil, &keyed.Error{Key: "decoder", Err: err}
	}
	return s, nil
}

func searchWithin(maker Maker, req Request) (Result, error) {
	req.Scheme = cmp.Or(req.Scheme, registry.Default)
	req.Rate = cmp.Or(req.Rate, DefaultRate)
	req.Failure = cmp.Or(req.Failure, PaperGoal().Failure)
	if err := cmp.Or(req.checkSizes(), checkOdds("failure", req.Failure)); err != nil {
		return Result{}, err
	}
	lifted := req
	lifted.MaxRoot = cmp.Or(req.MaxRoot, DefaultMaxRoot)
	// A root limit that allows no shape is doubled: for good if it was the default,
	// and otherwise to say what would work.
	for ; lifted.MaxRoot <= max(req.MaxRoot, mostLiftedRoot); lifted.MaxRoot *= 2 {
		s, err := runSearch(maker, lifted)
		switch {
		case err != nil:
			return Result{}, err
		case len(s.found) == 0 && req.MaxProof > 0:
			return Result{}, req.proofTooSmall(maker)
		case len(s.found) == 0:
		case req.MaxRoot != 0 && lifted.MaxRoot > req.MaxRoot:
			return Result{}, keyed.Errorf("max_root", "%s with a root of at most %d bytes; %d would work", req.noShape(), req.MaxRoot, s.best().RootBytes)
		default:
			return Result{Request: lifted, Best: s.best(), TradeOffs: s.tradeOffs()}, nil
		}
	}
	if req.Groups != nil {
		return Result{}, req.blameGroups(maker)
	}
	if req.Tolerate > 0 {
		return Result{}, keyed.Errorf("tolerate", "%s whose floor is above %d; tolerate fewer", req.noShape(), req.Tolerate)
	}
	return Result{}, keyed.Errorf("rate", "%s; try a simpler rate, such as 1/2", req.noShape())
}

func (req Request) checkSizes() error {
	switch {
	case req.BlockSize < 0 || req.BlockSize > maxBlockSize:
		return keyed.Errorf("block_size", "%d is out of range; use 0 to %d GiB", req.BlockSize, maxBlockSize>>30)
	case req.MaxRoot < 0 || req.MaxRoot > maxBlockSize:
		return keyed.Errorf("max_root", "%d is out of range; use up to %d GiB", req.MaxRoot, maxBlockSize>>30)
	case req.MaxProof < 0:
		return keyed.Errorf("max_proof", "%d is negative", req.MaxProof)
	}
	return nil
}

func (req Request) goal() Goal { return Goal{Failure: req.Failure, Tolerate: req.Tolerate} }

func (req Request) noShape() string {
	return fmt.Sprintf("no %s shape was found for %s at rate %.4g", req.Scheme, units.RoundSize(req.BlockSize), req.Rate)
}

// blameGroups says what the groups and samples ask of a shape, unless nothing works without them either.
func (req Request) blameGroups(maker Maker) error {
	least := req.leastPositions()
	req.Groups = nil
	if _, err := searchWithin(maker, req); err != nil {
		return err
	}
	if req.Tolerate > 0 {
		return keyed.Errorf("tolerate", "%s with %d base symbols or more, and with more samples for each node than the %d that it may miss; tolerate fewer", req.noShape(), least, req.Tolerate)
	}
	return keyed.Errorf("auto", "%s with the %d base symbols that the groups and samples need; lower custody.groups or sampling.count, or give k", req.noShape(), least)
}

// proofTooSmall blames the limit on proofs, unless nothing works without it either.
func (req Request) proofTooSmall(maker Maker) error {
	limit := req.MaxProof
	req.MaxProof = 0
	result, err := searchWithin(maker, req)
	if err != nil {
		return err
	}
	least := slices.MinFunc(result.TradeOffs, func(a, b Costs) int { return a.CodingProofBytes - b.CodingProofBytes })
	// Where keys are searched too, far smaller proofs exist than those around the best shape.
	tighter := result.Request
	for tighter.MaxProof = 2 * limit; least.Keys != req.Keys && tighter.MaxProof < least.CodingProofBytes; tighter.MaxProof *= 2 {
		if s, err := runSearch(maker, tighter); err == nil && len(s.found) > 0 {
			least = s.best()
		}
	}
	return keyed.Errorf("max_proof", "%s with a proof of at most %d bytes; %d would work, with a root of %d",
		req.noShape(), limit, least.CodingProofBytes, least.RootBytes)
}

// effort bounds a search, in data symbols of the codes designed: a few seconds.
const effort = 300_000

type search struct {
	maker    Maker
	req      Request
	found    []Costs           // within the limits
	sizes    map[Shape]int     // of those
	cost     map[Shape]float64 // of those
	designed map[code]bool
	tried    map[scheme.Spec]bool
	spent    int
}

// code names a base layer's.
type code struct {
	keys string
	k    int
}

func runSearch(maker Maker, req Request) (*search, error) {
	req.MaxProof = cmp.Or(req.MaxProof, math.MaxInt)
	list, err := candidates(maker, req)
	s := &search{maker: maker, req: req, sizes: map[Shape]int{}, cost: map[Shape]float64{}, designed: map[code]bool{}, tried: map[scheme.Spec]bool{}}
	s.run(list)
	return s, err
}

// run tries the candidates that may beat the best so far, most promising first.
// Then it tries a good one for each size nearby, to show the trade-offs.
func (s *search) run(list []candidate) {
	slices.SortStableFunc(list, func(a, b candidate) int { return cmp.Compare(a.guess, b.guess) })
	for _, c := range list {
		if s.spent > 2*effort || len(s.found) > 0 && (s.spent > effort || c.slack*c.guess > s.cost[s.best().Shape]) {
			break
		}
		s.try(c)
	}
	// Only a run searches for groups, and it shows no trade-offs.
	if len(s.found) == 0 || s.req.Groups != nil {
		return
	}
	centre := s.sizes[s.best().Shape]
	for _, c := range list {
		shown := slices.ContainsFunc(s.found, func(f Costs) bool {
			return s.sizes[f.Shape] == c.size && c.slack*s.cost[f.Shape] < c.guess
		})
		if !shown && near(c.size, centre) && s.spent <= effort {
			s.try(c)
		}
	}
}

func (s *search) try(c candidate) {
	if s.tried[c.spec] || !s.rootFits(c.spec) {
		return
	}
	s.tried[c.spec] = true
	if base := (code{c.spec.Keys, c.spec.K}); !s.designed[base] {
		s.designed[base] = true
		s.spent += c.effort
	}
	// A scheme refuses the shapes that are too large for it, which only rules those out.
	made, err := s.req.build(s.maker, c.spec)
	if err != nil {
		return
	}
	costs, err := costsOf(made, s.req.goal())
	if err != nil || costs.RootBytes > s.req.MaxRoot || costs.CodingProofBytes > s.req.MaxProof {
		return
	}
	cost := s.req.cost(made, costs)
	if math.IsInf(cost, 1) {
		return
	}
	s.found = append(s.found, costs)
	s.sizes[costs.Shape] = c.size
	s.cost[costs.Shape] = cost
}

// rootFits designs only the top layer of a tree, which is all that its root depends on.
func (s *search) rootFits(spec scheme.Spec) bool {
	if spec.Layers < 2 {
		return true
	}
	for spec.Layers > 1 {
		spec = Above(spec)
	}
	top, err := s.maker(spec)
	return err == nil && top.RootSize() <= s.req.MaxRoot
}

// Above returns a tree of two layers or more without its base layer.
func Above(spec scheme.Spec) scheme.Spec {
	spec.K = int(math.Round(float64(spec.K)/spec.Rate)) / spec.Q
	spec.Layers--
	return spec
}

func (s *search) best() Costs { return slices.MinFunc(s.found, s.byCost) }

func (s *search) byCost(a, b Costs) int {
	return cmp.Or(cmp.Compare(s.cost[a.Shape], s.cost[b.Shape]), byDownload(a, b))
}

func byDownload(a, b Costs) int {
	return cmp.Or(a.DownloadBytes-b.DownloadBytes, a.RootBytes-b.RootBytes, a.CodingProofBytes-b.CodingProofBytes)
}

func octave(k int) int { return bits.Len(uint(k - 1)) }

// near says how far the trade-offs reach, in doublings from the best.
func near(size, centre int) bool { return size >= centre-3 && size <= centre+2 }

// tradeOffs keeps the best shape of each size nearby, and those of the best's
// size that cut the root to a third.
func (s *search) tradeOffs() []Costs {
	sorted := slices.SortedStableFunc(slices.Values(s.found), s.byCost)
	centre := s.sizes[sorted[0].Shape]
	roots := map[int]int{} // the smallest kept, by size
	var kept []Costs
	for _, c := range sorted {
		size := s.sizes[c.Shape]
		root, shown := roots[size]
		if !shown && near(size, centre) || size == centre && c.RootBytes <= root/3 {
			roots[size] = c.RootBytes
			kept = append(kept, c)
		}
	}
	slices.SortStableFunc(kept, func(a, b Costs) int { return cmp.Or(s.sizes[a.Shape]-s.sizes[b.Shape], a.K-b.K) })
	return kept
}
