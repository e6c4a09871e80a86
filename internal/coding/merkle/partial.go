package merkle

// partial holds some nodes of one tree: in a map while they are few, as in a light
// node, and in place once that is smaller and faster. A node not held is zero.
type partial[H comparable] struct {
	few  map[int]H
	many Tree[H]
}

func newPartial[H comparable](width, expected int) *partial[H] {
	if expected > width/2 {
		return &partial[H]{many: make(Tree[H], nodeCount(width))}
	}
	return &partial[H]{few: make(map[int]H, expected)}
}

func (p *partial[H]) get(node int) H {
	if p.many != nil {
		return p.many[node]
	}
	return p.few[node]
}

func (p *partial[H]) set(node int, hash H) {
	if p.many != nil {
		p.many[node] = hash
	} else {
		p.few[node] = hash
	}
}

// union returns one of the two, with the nodes of both. A nil p holds nothing.
func (p *partial[H]) union(other *partial[H]) *partial[H] {
	if p == nil {
		return other
	}
	if p.many == nil && other.many != nil {
		p, other = other, p
	}
	for node, hash := range other.few {
		p.set(node, hash)
	}
	var unknown H
	for node, hash := range other.many {
		if hash != unknown {
			p.many[node] = hash
		}
	}
	return p
}
