package compare

// Claim is something that the paper reads from its figures, checked at each point of ours.
type Claim struct {
	Text  string `json:"text"`
	Holds int    `json:"holds"`
	Fails int    `json:"fails"`
	// Open counts the points that an unproven threshold leaves undecided.
	Open int `json:"open"`
}

func (s *Study) claims() []Claim {
	allSizes := []int{smallSymbol, mediumSymbol, largeSymbol}
	small, large := allSizes[:1], allSizes[2:]
	both := []family{rate50, rate75}
	return []Claim{
		s.claim("prpcmt has smaller proofs than lcmt", proofShare, pruned, ldpc, both, allSizes),
		s.claim("Without pruning, lcmt has the smaller proofs at 1 KB and rate 0.5", proofShare, ldpc, unpruned, both[:1], small),
		s.claim("At rate 0.75, even pcmt has smaller proofs than lcmt", proofShare, unpruned, ldpc, both[1:], allSizes),
		s.claim("Pruning shrinks the root", rootShare, pruned, unpruned, both, small),
		s.claim("lcmt has a smaller root than prpcmt", rootShare, ldpc, pruned, both, small),
		s.claim("At 200 KB, prpcmt fails less often than lcmt", failureOdds, pruned, ldpc, families, large),
		s.claim("At 1 KB, lcmt fails less often than prpcmt", failureOdds, ldpc, pruned, families, small),
		s.claim("At 200 KB, prpcmt disperses less than lcmt", dispersalCost, pruned, ldpc, families, large),
		s.claim("At 1 KB, lcmt disperses less than prpcmt", dispersalCost, ldpc, pruned, families, small),
	}
}

// claim checks that one scheme's quantity is less than another's, at each K that both have.
func (s *Study) claim(text string, q quantity, less, more string, rates []family, sizes []int) Claim {
	c := Claim{Text: text}
	for _, f := range rates {
		for _, k := range f.ks(ldpc, s.scale.leastK, s.scale.mostK) {
			for _, size := range sizes {
				c.count(q.datum(s.trees[f.shape(less, k)], size), q.datum(s.trees[f.shape(more, k)], size))
			}
		}
	}
	return c
}

// count settles a point only if the value that comes out ahead is not a bound, which could rise.
func (c *Claim) count(less, more datum) {
	switch {
	case less.y < more.y && !less.bound:
		c.Holds++
	case less.y >= more.y && !more.bound:
		c.Fails++
	default:
		c.Open++
	}
}
