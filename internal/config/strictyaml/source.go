package strictyaml

import "reflect"

// Sourced is a list that a section can stand for, such as one that names a file. It is written back as the list.
type Sourced interface {
	// Source returns a pointer to a new struct with the section's keys, whose Check fills the list.
	Source() Checker
}

// source describes the section that may stand for a list.
func (f field) source() (section field, ok bool) {
	sourced, ok := reflect.New(f.typ).Interface().(Sourced)
	if !ok {
		return field{}, false
	}
	return field{key: f.key, typ: reflect.TypeOf(sourced.Source()).Elem(), sections: f.sections}, true
}

// fromSource reads a list from the section that stands for it.
func (d *decoder) fromSource(v reflect.Value, section field, n *node, path string) {
	before := len(d.faults)
	d.fill(reflect.ValueOf(v.Addr().Interface().(Sourced).Source()).Elem(), section, n, path)
	if len(d.faults) > before {
		d.unread++
	}
}

// inSource tells whether the steps lead into the section that stands for a list. Setting its
// required key replaces a list or a word, unless the list has an item of that name.
func (s setter) inSource(n *node, f, section field, steps []string) bool {
	key, isKey := section.fields().find(steps[0])
	if n.kind == mapping || n.kind == null && isKey {
		return true
	}
	if named, _ := itemsCalled(n, f, steps); !key.is("required") || len(steps) > 1 || len(named) > 0 || s.removes() {
		return false
	}
	*n = node{key: n.key, at: s.at}
	return true
}
