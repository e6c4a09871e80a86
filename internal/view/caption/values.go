package caption

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
)

// term is how a plot speaks of a scenario's key.
type term struct {
	key string
	// name stands in titles, and on the axis unless there is a label.
	name, label string
	// phrase, if set, takes the place of "name = value" in a legend.
	phrase func(value string) string
}

func before(words string) func(string) string { return func(v string) string { return words + v } }
func after(words string) func(string) string  { return func(v string) string { return v + words } }
func countOf(noun string) func(string) string {
	return func(v string) string { return counted(v, noun) }
}

// terms has the keys whose own words would not do. A key within a phase starts at its attack.
var terms = []term{
	{key: "tree", name: "tree", phrase: func(v string) string { return strings.ToLower(v) + " shape" }},
	{key: "tree.scheme", name: "scheme", phrase: registry.Title},
	{key: "tree.k", name: "k", label: "k, data symbols"},
	{key: "tree.rate", name: "rate", phrase: before("rate ")},
	{key: "tree.layers", name: "layers", phrase: countOf("layer")},
	{key: "tree.symbol_size", name: "symbol size", phrase: after(" symbols")},
	{key: "decoder", name: "decoder", phrase: strings.ToLower},
	{key: "route", name: "route", phrase: strings.ToLower},
	{key: "payload.random", name: "block size"},
	{key: "payload.blobs", name: "blobs", phrase: countOf("blob")},
	{key: "nodes.light", name: "light nodes", phrase: countOf("light node")},
	{key: "nodes.full", name: "full nodes", phrase: countOf("full node")},
	{key: "sampling.count", name: "samples per light node", phrase: countOf("sample")},
	{key: "sampling.tolerate", name: "misses tolerated", phrase: before("tolerating ")},
	{key: "sampling.strategy", name: "strategy", phrase: func(v string) string { return strings.ToLower(v) + " sampling" }},
	{key: "network.light.loss", name: "light nodes' packet loss", phrase: after(" loss")},
	{key: "oracle.nodes", name: "oracle nodes", phrase: countOf("oracle node")},
	{key: "oracle.symbols", name: "symbols per oracle node"},
	{key: "attacks", name: "attack", phrase: spaced},
	{key: "corrupt_oracle.nodes", name: "corrupt oracle nodes"},
	{key: "withhold.fraction", name: "random loss", label: "share of the layer's symbols that is lost"},
}

func termOf(key string) term {
	short := key
	if _, rest, within := strings.Cut(key, ".attacks"); within && strings.HasPrefix(key, "phases") {
		// An attack is found by its kind, or by its index and then its kind.
		short = cmp.Or(strings.TrimLeft(rest, ".[]0123456789"), "attacks")
	}
	if i := slices.IndexFunc(terms, func(t term) bool { return t.key == short }); i >= 0 {
		return terms[i]
	}
	for _, section := range []string{"tree.", "sampling.", "timing.", "network.", "phases."} {
		short = strings.TrimPrefix(short, section)
	}
	return term{key: key, name: spaced(strings.ReplaceAll(short, ".", " "))}
}

func spaced(word string) string { return strings.ReplaceAll(word, "_", " ") }

// Key returns what a title calls a key, and what its axis does.
func Key(key string) (name, label string) {
	t := termOf(key)
	return t.name, cmp.Or(t.label, t.name)
}

// Scheme names a scheme that is written as in a scenario.
func Scheme(written string) string { return Assignment("tree.scheme", written) }

// Assignment is the words for a key with a value as --set takes it: "polar tree, k = 1024" for tree={scheme: prpcmt, k: 1024}.
func Assignment(key, text string) string { return assignment(key, parse(text)) }

// Category is Assignment on an axis that names the key already.
func Category(key, text string) string {
	return strings.TrimPrefix(Assignment(key, text), termOf(key).name+" = ")
}

func assignment(key string, n *yaml.Node) string {
	t := termOf(key)
	switch choice := t.key == "tree.scheme" || t.key == "sampling.strategy" || t.key == "route" || t.key == "attacks"; {
	case n.Kind == yaml.ScalarNode && n.Value == "null":
		return "default " + t.name
	case n.Kind == yaml.ScalarNode && t.phrase != nil:
		return t.phrase(n.Value)
	case n.Kind == yaml.ScalarNode:
	case len(n.Content) == 0 && n.Kind == yaml.SequenceNode:
		return "no " + t.name
	case len(n.Content) == 0:
		return "default " + t.name
	case choice && n.Kind == yaml.SequenceNode:
		return items(n, " and ", func(item *yaml.Node) string { return assignment(key, item) })
	case choice:
		return pairs(n, func(name string, keys *yaml.Node) string { return t.phrase(name) + around(" (", describe(keys), ")") })
	case n.Kind == yaml.MappingNode:
		return pairs(n, func(inner string, v *yaml.Node) string { return assignment(key+"."+inner, v) })
	}
	return t.name + " = " + describe(n)
}

// value is the words for any value.
func value(text string) string { return describe(parse(text)) }

func describe(n *yaml.Node) string {
	switch n.Kind {
	case yaml.SequenceNode:
		return items(n, ", ", describe)
	case yaml.MappingNode:
		return pairs(n, func(key string, v *yaml.Node) string {
			if v.Kind == yaml.ScalarNode {
				return fmt.Sprintf("%s = %s", spaced(key), v.Value)
			}
			return spaced(key) + around(" (", describe(v), ")")
		})
	}
	return n.Value
}

func items(list *yaml.Node, between string, write func(*yaml.Node) string) string {
	var parts []string
	for _, item := range list.Content {
		parts = append(parts, write(item))
	}
	return strings.Join(parts, between)
}

func pairs(mapping *yaml.Node, write func(key string, v *yaml.Node) string) string {
	var parts []string
	for pair := range slices.Chunk(mapping.Content, 2) {
		parts = append(parts, write(pair[0].Value, pair[len(pair)-1]))
	}
	return join(parts...)
}

// parse leaves plain text alone, which YAML would cut short at a #.
func parse(text string) *yaml.Node {
	var document yaml.Node
	if (strings.HasPrefix(text, "{") || strings.HasPrefix(text, "[")) && yaml.Unmarshal([]byte(text), &document) == nil && len(document.Content) == 1 {
		return document.Content[0]
	}
	return &yaml.Node{Kind: yaml.ScalarNode, Value: text}
}
