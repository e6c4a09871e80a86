package strictyaml

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/text/words"
)

// section reads a struct.
func (d *decoder) section(v reflect.Value, f field, n *node, path string) {
	if o := opened(v); o != nil {
		o.keys = reflect.New(f.sections[f.typ]).Interface()
		v = o.value()
	}
	all := f.fields()
	n, isSingle := longForm(n, all)
	if n.kind == scalar || n.kind == list {
		d.failf(n, path, "%s", notASection(n, f))
		return
	}
	before := d.unread
	var given fields
	for _, child := range n.children {
		key, ok := all.find(child.key)
		switch {
		case !ok:
			d.failf(child, "", "%s", unknownKey(child.key, f, d.root))
		case isSingle && d.unread == before:
			d.fill(v.FieldByIndex(key.index), key, child, path)
		case !isSingle:
			d.value(v.FieldByIndex(key.index), key, child, join(path, key.key))
		}
		if ok && !switchedOff(key, child) {
			if rivals := given.where(key.excludes); len(rivals) > 0 {
				d.failf(child, path, "%s", conflict(rivals[0], key))
			}
			given = append(given, key)
		}
	}
	// A key that seems to be missing may be the misspelled one.
	if d.unread == before {
		d.requireKeys(all, given, n, path)
	}
	for _, key := range all {
		if n.child(key.key) == nil && !slices.ContainsFunc(given, key.excludes) {
			d.setDefault(v.FieldByIndex(key.index), key, n.at, join(path, key.key))
		}
	}
}

// longForm writes out a bare word or a single value as the keys that it stands
// for. Other nodes come back as they are.
func longForm(n *node, all fields) (long *node, isSingle bool) {
	if n.kind != scalar {
		return n, false
	}
	long = &node{kind: mapping, key: n.key, at: n.at}
	bare := all.where(field.isBare)
	if word, ok := bare.find(spelling(n.text, bare.keys())); ok {
		child := &node{key: word.key, at: n.at}
		if !word.isSection() {
			child.kind, child.text = scalar, "true"
		}
		long.children = []*node{child}
		return long, false
	}
	for _, key := range all.flagged("single") {
		long.children = append(long.children, &node{kind: scalar, key: key.key, at: n.at, text: n.text})
	}
	if len(long.children) == 0 || !strings.ContainsAny(n.text, "0123456789") {
		return n, false
	}
	return long, true
}

// switchedOff tells a false flag, which excludes nothing.
func switchedOff(f field, n *node) bool {
	return f.typ.Kind() == reflect.Bool && strings.EqualFold(n.text, "false")
}

func (d *decoder) requireKeys(all, given fields, n *node, path string) {
	for _, key := range all.flagged("required") {
		if n.child(key.key) == nil {
			d.failf(n, path, "missing key %q", key.key)
		}
	}
	if all.needChoice() && len(given.flagged("oneof")) == 0 {
		d.failf(n, path, "needs one of %s", words.Or(all.flagged("oneof").keys()))
	}
}

func (d *decoder) setDefault(v reflect.Value, f field, at position, path string) {
	if text := f.tag.Get("default"); text != "" {
		d.fill(v, f, &node{kind: scalar, at: at, text: text}, path)
	} else if v.Kind() == reflect.Struct && !f.is("word") {
		d.fill(v, f, &node{kind: mapping, at: at}, path)
	}
}

func conflict(first, second field) string {
	if first.isSection() && second.isSection() {
		return fmt.Sprintf(`%s and %s cannot share an item; start each with its own "- "`, first.key, second.key)
	}
	return fmt.Sprintf("%s and %s exclude each other; keep one of them", first.key, second.key)
}

// notASection explains a word or a list where keys belong.
func notASection(n *node, f field) string {
	all := f.fields()
	bare := all.where(field.isBare).keys()
	if n.kind == scalar {
		if v, ok := reflect.Zero(f.typ).Interface().(Vocabulary); ok && !strings.Contains(n.text, ":") {
			return v.Unknown(n.text, bare).Error()
		}
		if key, ok := f.declared().where(field.isBare).find(n.text); ok {
			return onlyIn(key)
		}
		if strings.Contains(n.text, ":") {
			return fmt.Sprintf("%s needs a space after the colon", n)
		}
		if words.Nearest(n.text, bare) != "" || len(bare) > 1 {
			return fmt.Sprintf("%s is not known; %s", n, suggest(n.text, bare))
		}
	}
	forms := []string{"keys (" + strings.Join(all.keys(), ", ") + ")"}
	if len(all.flagged("single")) > 0 {
		forms = append(forms, "a number")
	}
	if len(bare) == 1 {
		forms = append(forms, "the word "+bare[0])
	}
	return fmt.Sprintf("takes %s, not %s", words.Or(forms), n)
}

func onlyIn(f field) string {
	return fmt.Sprintf("%q goes only with %s", f.key, words.Or(f.words("only")))
}

func unknownKey(key string, section, root field) string {
	message := "unknown key " + quote(key)
	if section.key != "" {
		message += " in " + section.key
	}
	return message + "; " + keyHint(key, section, root)
}

func keyHint(key string, section, root field) string {
	keys := section.fields().keys()
	if elsewhere, ok := section.declared().find(key); ok {
		return onlyIn(elsewhere)
	}
	if strings.HasPrefix(key, "//") || strings.HasPrefix(key, "/*") {
		return "comments start with #"
	}
	if strings.Contains(key, ":") {
		return "put a space after the colon"
	}
	if len(keys) == 0 {
		return "it takes no keys"
	}
	guess := words.Nearest(key, keys)
	if words.Fold(guess) == words.Fold(key) && guess != "" {
		if key != strings.ToLower(key) {
			return fmt.Sprintf("keys are lower case: did you mean %q?", guess)
		}
		return suggest(key, keys)
	}
	// Most often the key is indented too little.
	homes := homesAmong(section.fields(), key)
	for level := (fields{root}); guess == "" && len(homes) == 0 && len(level) > 0; level = level.children() {
		homes = homesAmong(level, key)
	}
	if len(homes) > 0 {
		return "it belongs " + words.Or(homes)
	}
	return suggest(key, keys)
}

// homesAmong names those of the candidates that have a key.
func homesAmong(candidates fields, key string) (homes []string) {
	for _, f := range candidates {
		if !slices.ContainsFunc(fields{f}.children(), func(child field) bool { return words.Fold(child.key) == words.Fold(key) }) {
			continue
		}
		if f.key == "" {
			return []string{"at the top level"}
		}
		homes = append(homes, "under "+f.key)
	}
	return homes
}
