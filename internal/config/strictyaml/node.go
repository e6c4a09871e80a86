package strictyaml

import (
	"slices"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v4"
)

type kind int

const (
	null kind = iota
	scalar
	list
	mapping
)

// node is a YAML value. Aliases and merge keys are written out as copies, so a
// change to one node shows nowhere else.
type node struct {
	kind     kind
	key      string   // in a mapping
	at       position // of the key, if there is one
	text     string   // of a scalar
	isString bool     // the writer must keep text from being read as a number
	namesKey bool     // and likewise the key, which is a user's
	children []*node
}

func (n *node) child(key string) *node {
	for _, child := range n.children {
		if child.key == key {
			return child
		}
	}
	return nil
}

func (n *node) remove(child *node) {
	n.children = slices.DeleteFunc(n.children, func(c *node) bool { return c == child })
}

// String describes the node in an error.
func (n *node) String() string {
	return [...]string{null: "nothing", scalar: quote(n.text), list: "a list", mapping: "keys and values"}[n.kind]
}

func isPlain(n *yaml.Node) bool { return n.Kind == yaml.ScalarNode && n.Style == 0 }

func isNull(n *yaml.Node) bool {
	return isPlain(n) && (n.Value == "" || n.Value == "~" || strings.EqualFold(n.Value, "null"))
}

// builder copies the parser's tree within the limits.
type builder struct {
	from   *origin
	values int
}

func (b *builder) at(n *yaml.Node) position { return position{b.from, n.Line, n.Column} }

func (b *builder) build(source *yaml.Node, depth int) (*node, error) {
	n := &node{at: b.at(source)}
	if source.Kind == yaml.AliasNode {
		source = source.Alias
	}
	b.values += 1 + len(source.Value)/64 // long text is dear to repeat too
	switch {
	case b.values > maxValues:
		return nil, n.at.errorf(tooManyValues, maxValues)
	case depth > maxDepth:
		return nil, n.at.errorf(tooDeep+", or an alias is inside its own anchor", maxDepth)
	case source.Style&yaml.TaggedStyle != 0:
		return nil, n.at.errorf("the YAML tag %s has no meaning here; remove it, or put the value in quotes", quote(source.Tag))
	case source.Kind == yaml.MappingNode:
		n.kind = mapping
		return n, b.fillMapping(n, rejoinCommas(source.Content), depth)
	case source.Kind == yaml.SequenceNode:
		n.kind = list
		for _, entry := range source.Content {
			child, err := b.build(entry, depth+1)
			if err != nil {
				return nil, err
			}
			n.children = append(n.children, child)
		}
	case !isNull(source):
		n.kind, n.text = scalar, source.Value
	}
	return n, nil
}

func (b *builder) fillMapping(n *node, content []*yaml.Node, depth int) error {
	var merge *node
	seen := map[string]*node{}
	for pair := range slices.Chunk(content, 2) {
		key, err := b.build(pair[0], depth+1)
		if err != nil {
			return err
		}
		if key.kind != scalar {
			return key.at.errorf("a key must be a word, not %s", key)
		}
		if first := seen[key.text]; first != nil {
			return key.at.errorf("repeated key %s, first given on line %d; keep one of them", key, first.at.line)
		}
		value, err := b.build(pair[1], depth+1)
		if err != nil {
			return err
		}
		value.key, value.at, seen[key.text] = key.text, key.at, value
		if key.text == "<<" {
			merge = value
		} else {
			n.children = append(n.children, value)
		}
	}
	if merge == nil {
		return nil
	}
	return mergeInto(n, merge, seen)
}

// mergeInto adds the keys that n lacks. Of several sources, the first wins.
func mergeInto(n, merge *node, seen map[string]*node) error {
	sources := []*node{merge}
	if merge.kind == list {
		sources = merge.children
	}
	for _, source := range sources {
		if source.kind != mapping {
			return source.at.errorf("<< merges keys and values, as in <<: *name, not %s", source)
		}
		for _, child := range source.children {
			if seen[child.key] == nil {
				n.children, seen[child.key] = append(n.children, child), child
			}
		}
	}
	return nil
}

// rejoinCommas undoes YAML's reading of {rate: 0,5} as a rate of 0 and a key 5,
// so that the error can name the decimal comma.
func rejoinCommas(content []*yaml.Node) []*yaml.Node {
	var joined []*yaml.Node
	for pair := range slices.Chunk(content, 2) {
		if last := len(joined) - 1; last > 0 && isNull(pair[1]) && splitsNumber(joined[last], pair[0]) {
			whole := *joined[last]
			whole.Value += "," + pair[0].Value
			joined[last] = &whole
		} else {
			joined = append(joined, pair...)
		}
	}
	return joined
}

func splitsNumber(left, right *yaml.Node) bool {
	const digits, longestNumber = "0123456789", 64
	return isPlain(left) && isPlain(right) && len(left.Value) < longestNumber &&
		left.Line == right.Line && left.Column+utf8.RuneCountInString(left.Value)+1 == right.Column &&
		strings.TrimRight(left.Value, digits) != left.Value && strings.TrimLeft(right.Value, digits) != right.Value
}
