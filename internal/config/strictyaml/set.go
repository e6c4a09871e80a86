package strictyaml

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Set applies one KEY=VALUE, given by a flag, to a document that will be decoded into v's type.
// A list's item is found by its index, its name or its oneof key. The value is
// YAML and replaces the old one whole; null removes it.
func (doc *Document) Set(v any, flag, assignment string) error {
	from := &origin{name: flag + " " + assignment, flag: true}
	if strings.ContainsFunc(assignment, IsControl) || len(assignment) > 200 {
		from.name = flag + " " + quote(assignment)
	}
	key, text, hasValue := strings.Cut(assignment, "=")
	s := setter{root: rootField(v, doc.sections), at: position{origin: from}, text: strings.TrimSpace(text)}
	key = strings.TrimSpace(key)
	if top, _ := s.root.fields().find(key); top.isText() && s.text == "" && hasValue {
		s.text = "null"
	}
	if key == "" || s.text == "" {
		return s.at.errorf("write KEY=VALUE, or KEY=null to remove a key")
	}
	if err := s.descend(doc.root, s.root, strings.Split(strings.ReplaceAll(key, "[", ".["), ".")); err != nil {
		return s.at.errorf("%w", err)
	}
	return nil
}

type setter struct {
	root field
	at   position
	text string
}

func (s setter) removes() bool { return s.text == "null" }

// descend follows the steps of a key, of which there is at least one.
func (s setter) descend(n *node, f field, steps []string) error {
	switch {
	case f.isSection():
		return s.inSection(n, f, steps)
	case f.typ.Kind() == reflect.Slice:
		return s.inList(n, f, steps)
	case f.typ.Kind() == reflect.Map && (n.kind == mapping || n.kind == null):
		name := strings.Join(steps, ".")
		if n.kind = mapping; n.child(name) == nil {
			n.children = append(n.children, &node{key: name, at: s.at})
		}
		return s.apply(n, n.child(name), f.entry(), nil)
	}
	return fmt.Errorf("%s is a single value, with no %s inside", f.key, quote(steps[0]))
}

func (s setter) inSection(n *node, f field, steps []string) error {
	all := f.fields()
	key, ok := all.find(steps[0])
	if !ok {
		if whole := s.wholeKey(f, steps); whole != "" {
			return fmt.Errorf("unknown key %s; write it from the top, as in %s", quote(steps[0]), whole)
		}
		return errors.New(unknownKey(steps[0], f, s.root))
	}
	long, _ := longForm(n, all)
	if long.kind == scalar || long.kind == list {
		return fmt.Errorf("%s: %s", n.at, notASection(n, f))
	}
	n.kind, n.children = mapping, long.children
	child := n.child(key.key)
	if child == nil {
		if s.removes() {
			return nil
		}
		child = &node{key: key.key, at: s.at}
		n.children = append(n.children, child)
	}
	if err := s.apply(n, child, key, steps[1:]); err != nil {
		return err
	}
	if !s.removes() && !switchedOff(key, child) {
		for _, rival := range all.where(key.excludes) {
			n.remove(n.child(rival.key))
		}
	}
	return nil
}

// wholeKey completes a key whose start was left out. It is empty unless just one key ends so.
func (s setter) wholeKey(section field, steps []string) string {
	if section.key != "" {
		return ""
	}
	keys := slices.DeleteFunc(allKeys(s.root, ""), func(key string) bool { return !strings.HasSuffix(key, "."+strings.Join(steps, ".")) })
	if len(keys) != 1 {
		return ""
	}
	return keys[0]
}

// allKeys lists those below a section as Set takes them, for the first item of a list whose items have no kinds.
func allKeys(section field, path string) (keys []string) {
	for _, f := range section.fields() {
		key := join(path, f.key)
		if keys = append(keys, key); f.typ.Kind() == reflect.Slice && (kinds(f) == nil || len(kinds(f)) < len(f.inner().fields())) {
			key += ".0"
		}
		if f.inner().isSection() {
			keys = append(keys, allKeys(f.inner(), key)...)
		}
	}
	return keys
}

func (s setter) inList(n *node, f field, steps []string) error {
	if source, ok := f.source(); ok && s.inSource(n, f, source, steps) {
		return s.inSection(n, source, steps)
	}
	if n.kind != list && n.kind != null {
		return fmt.Errorf("%s is not written as a list; set it whole", f.key)
	}
	n.kind = list
	index, rest, err := findItem(n, f, steps)
	if err != nil {
		return err
	}
	// An item found by its kind keeps that step, and is whole with nothing after it.
	whole := len(steps) == 1 || len(rest) == 0
	if index == len(n.children) {
		if !whole || s.removes() {
			return noItem(n, f, steps[0])
		}
		n.children = append(n.children, &node{at: s.at})
	}
	if whole && s.removes() {
		rest = nil
	}
	if len(rest) > 0 && f.inner().isSection() {
		// Naming another kind than the item's would replace the item by a slip.
		kind := kindOf(n.children[index], f)
		if key, ok := kinds(f).find(rest[0]); ok && kind != "" && kind != key.key && len(rest) > 1 {
			return fmt.Errorf("%s is %s, not %s", item(f.key, index), kind, key.key)
		}
	}
	return s.apply(n, n.children[index], f.inner(), rest)
}

// apply sets child, or what the steps lead to inside it.
func (s setter) apply(parent, child *node, f field, steps []string) error {
	switch {
	case len(steps) > 0:
		return s.descend(child, f, steps)
	case s.removes():
		parent.remove(child)
		return nil
	}
	value, err := s.value(f)
	if err != nil {
		return err
	}
	value.key = child.key
	*child = *value
	return nil
}

func (s setter) value(f field) (*node, error) {
	// Text needs no quotes, since YAML would cut "run #2" short.
	if f.typ.Kind() == reflect.String && !strings.ContainsAny(s.text[:1], `"'`) {
		return &node{kind: scalar, at: s.at, text: s.text}, checkCharacters(&origin{name: "value"}, s.text, false)
	}
	value, err := parse(&origin{name: "value"}, []byte(s.text))
	if err == nil {
		value.moveTo(s.at)
	}
	return value, err
}

func (n *node) moveTo(at position) {
	n.at = at
	for _, child := range n.children {
		child.moveTo(at)
	}
}

// findItem returns the index that the steps name, and the steps left. The index
// is the list's length for an item that could be added.
func findItem(n *node, f field, steps []string) (index int, rest []string, err error) {
	matches, rest := itemsCalled(n, f, steps)
	number, err := strconv.ParseUint(strings.TrimSuffix(strings.TrimPrefix(steps[0], "["), "]"), 10, 31)
	if index = int(number); err == nil && (index < len(n.children) || index == len(n.children) && len(matches) == 0) {
		if len(matches) == 0 {
			rest = steps[1:]
		}
		if !slices.Contains(matches, index) {
			matches = append(matches, index)
		}
	}
	_, isKind := kinds(f).find(steps[0])
	switch {
	case len(matches) == 1:
		return matches[0], rest, nil
	case len(matches) > 1:
		return 0, nil, fmt.Errorf("%s could be %s or %s; write one of them", quote(steps[0]), item(f.key, matches[0]), item(f.key, matches[1]))
	case isKind:
		return len(n.children), steps, nil
	}
	return 0, nil, noItem(n, f, steps[0])
}

// itemsCalled finds items by kind or by name. A name may hold dots, and so span steps.
func itemsCalled(n *node, f field, steps []string) (matches []int, rest []string) {
	for i, child := range n.children {
		if kind := kindOf(child, f); kind != "" && kind == steps[0] {
			matches = append(matches, i)
		}
	}
	if len(matches) > 0 {
		return matches, steps
	}
	for used := min(len(steps), maxNameLength); used > 0; used-- {
		name := norm.NFC.String(strings.ReplaceAll(strings.Join(steps[:used], "."), ".[", "["))
		for i, child := range n.children {
			if name != "" && nameOf(child) == name {
				matches = append(matches, i)
			}
		}
		if len(matches) > 0 {
			return matches, steps[used:]
		}
	}
	return nil, nil
}

// kinds lists the keys that tell a list's items apart.
func kinds(f field) fields {
	if !f.inner().isSection() {
		return nil
	}
	return f.inner().fields().flagged("oneof").where(field.isSection)
}

func kindOf(n *node, f field) string {
	for _, kind := range kinds(f).keys() {
		if strings.EqualFold(n.text, kind) || n.child(kind) != nil {
			return kind
		}
	}
	return ""
}

func nameOf(n *node) string {
	if name := n.child("name"); name != nil {
		return norm.NFC.String(strings.TrimSpace(name.text))
	}
	return ""
}

func noItem(n *node, f field, step string) error {
	if _, ok := kinds(f).find(step); ok {
		return fmt.Errorf("%s has no %s; to add one, set it whole, as in %s.%s={...}", f.key, step, f.key, step)
	}
	if len(n.children) == 0 {
		return fmt.Errorf("%s has no item %s: it is empty", f.key, quote(step))
	}
	var choices []string
	for _, child := range n.children {
		if name := nameOf(child) + kindOf(child, f); name != "" && !strings.ContainsFunc(name, IsControl) {
			choices = append(choices, name)
		}
	}
	choices = append(choices, fmt.Sprintf("an index from 0 to %d", len(n.children)-1))
	return fmt.Errorf("%s has no item %s; %s", f.key, quote(step), suggest(step, choices))
}

// SplitList cuts at the commas outside YAML's brackets, braces and quotes.
func SplitList(list string) (items []string) {
	var depth, start int
	var quote rune
	for i, r := range list {
		switch {
		case r == quote:
			quote = 0
		case quote != 0:
		case (r == '"' || r == '\'') && (i == 0 || strings.IndexByte(" ,:[{", list[i-1]) >= 0):
			quote = r
		case r == '[' || r == '{':
			depth++
		case r == ']' || r == '}':
			depth--
		case r == ',' && depth <= 0:
			items, start = append(items, list[start:i]), i+1
		}
	}
	return append(items, list[start:])
}
