package strictyaml

import (
	"cmp"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"sync"
)

// field is a key: a struct field and its tags.
type field struct {
	key   string
	index []int
	typ   reflect.Type      // without its pointer
	tag   reflect.StructTag // see the package's comment

	sections Sections
}

func (f field) words(tag string) []string {
	if value := f.tag.Get(tag); value != "" {
		return strings.Split(value, ",")
	}
	return nil
}

func (f field) is(flag string) bool { return slices.Contains(f.words("is"), flag) }

func (f field) isSection() bool { return f.typ.Kind() == reflect.Struct }

// isBare tells whether the key's name alone may stand for its struct.
func (f field) isBare() bool { return f.is("bare") || f.is("oneof") && f.isSection() }

func (f field) excludes(other field) bool {
	return f.key != other.key && (f.is("oneof") && other.is("oneof") ||
		slices.Contains(f.words("excludes"), other.key) || slices.Contains(other.words("excludes"), f.key))
}

func (f field) existsIn(parent field) bool {
	only := f.words("only")
	return only == nil || slices.Contains(only, parent.key)
}

// inner describes the items of a list, which share its tags. Any other field is its own.
func (f field) inner() field {
	if f.typ.Kind() == reflect.Slice {
		f.typ = f.typ.Elem()
	}
	return f
}

// entry describes the values of a map.
func (f field) entry() field {
	f.typ = f.typ.Elem()
	return f
}

func rootField(v any, sections Sections) field {
	return field{typ: indirect(reflect.TypeOf(v)), sections: sections}
}

func indirect(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Pointer {
		return t.Elem()
	}
	return t
}

type fields []field

// fields lists the keys of the section that f holds.
func (f field) fields() fields {
	all := f.declared().where(func(child field) bool { return child.existsIn(f) })
	for i, child := range all {
		if child.is("single") {
			all[i].tag = child.inherit(f)
		}
	}
	return all
}

// declared is fields, with the keys that exist only in other uses of the type.
func (f field) declared() fields {
	all := slices.Clone(declaredFields(cmp.Or(f.sections[f.typ], f.typ)))
	for i := range all {
		all[i].sections = f.sections
	}
	return all
}

func (f field) inherit(parent field) reflect.StructTag {
	tag := string(f.tag)
	for _, name := range []string{"unit", "min", "max", "above", "below"} {
		if value := parent.tag.Get(name); value != "" {
			tag = name + `:"` + value + `" ` + tag
		}
	}
	return reflect.StructTag(tag)
}

var (
	declared  sync.Map // from reflect.Type to fields
	wordStart = regexp.MustCompile(`([a-z0-9])([A-Z])`)
)

func declaredFields(t reflect.Type) fields {
	if known, ok := declared.Load(t); ok {
		return known.(fields)
	}
	var all fields
	for _, f := range reflect.VisibleFields(t) {
		if f.IsExported() && !f.Anonymous {
			key := cmp.Or(f.Tag.Get("key"), strings.ToLower(wordStart.ReplaceAllString(f.Name, "${1}_$2")))
			all = append(all, field{key: key, index: f.Index, typ: indirect(f.Type), tag: f.Tag})
		}
	}
	declared.Store(t, all)
	return all
}

// children lists the keys of all the sections and lists of sections.
func (all fields) children() fields {
	var below fields
	for _, f := range all {
		if f = f.inner(); f.isSection() {
			below = append(below, f.fields()...)
		}
	}
	return below
}

func (all fields) where(keep func(field) bool) fields {
	var kept fields
	for _, f := range all {
		if keep(f) {
			kept = append(kept, f)
		}
	}
	return kept
}

func (all fields) flagged(flag string) fields {
	return all.where(func(f field) bool { return f.is(flag) })
}

func (all fields) find(key string) (field, bool) {
	if i := slices.IndexFunc(all, func(f field) bool { return f.key == key }); i >= 0 {
		return all[i], true
	}
	return field{}, false
}

func (all fields) keys() []string {
	keys := make([]string, len(all))
	for i, f := range all {
		keys[i] = f.key
	}
	return keys
}

// needChoice tells whether one of the oneof keys must be written.
func (all fields) needChoice() bool {
	choices := all.flagged("oneof")
	return len(choices) > 0 && !slices.ContainsFunc(choices, func(f field) bool { return f.tag.Get("default") != "" })
}

// Chosen returns the key of the oneof field that is set in a struct, or "".
func Chosen(v any) string {
	value := reflect.Indirect(reflect.ValueOf(v))
	for _, f := range declaredFields(value.Type()) {
		if f.is("oneof") && !value.FieldByIndex(f.index).IsZero() {
			return f.key
		}
	}
	return ""
}
