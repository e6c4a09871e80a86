package merkle

// partial holds some nodes of one tree: in a map while they are few, as in a light
// node, and in place once that is smaller and faster. A node not held is zero.
type partial struct {
	few  map[int]Hash
	many Tree
}

func newPartial(width, expected int) *partial {
	if expected > width/2 {
		return &partial{many: make(Tree, nodeCount(width))}
	}
	return &partial{few: make(map[int]Hash, expected)}
}

func (p *partial) get(node int) Hash {
	if p.many != nil {
		return p.many[node]
	}
	return p.few[node]
}

func (p *partial) set(node int, hash Hash) {
	if p.many != nil {
		p.many[node] = hash
	} else {
		p.few[node] = hash
	}
}

// union returns one of the two, with the nodes of both. A nil p holds nothing.
func (p *partial) union(other *partial) *partial {
	if p == nil {
		return other
	}
	if p.many == nil && other.many != nil {
		p, other = other, p
	}
	for node, hash := range other.few {
		p.set(node, hash)
	}
	for node, hash := range other.many {
		if hash != (Hash{}) {
			p.many[node] = hash
		}
	}
	return p
}
