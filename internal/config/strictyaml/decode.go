package strictyaml

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/text/words"
)

const (
	maxFaults = 20
	// maxCounted bounds the list items that counts stand for, in a whole document.
	maxCounted = 2_000_000
)

type fault struct {
	at  position
	err error
}

type decoder struct {
	doc     *Document
	root    field
	faults  []fault
	unread  int // values that could not be read, which a Check must not be shown
	counted int
}

func (d *decoder) report(at position, err error) {
	if len(d.faults) <= maxFaults {
		d.faults = append(d.faults, fault{at, err})
	}
}

func (d *decoder) failf(n *node, path, format string, args ...any) {
	d.unread++
	d.report(n.at, n.at.keyErrorf(path, format, args...))
}

func (d *decoder) err() error {
	slices.SortStableFunc(d.faults, func(a, b fault) int {
		return cmp.Or(cmp.Compare(a.at.line, b.at.line), cmp.Compare(a.at.column, b.at.column))
	})
	var errs []error
	for _, fault := range d.faults {
		errs = append(errs, fault.err)
	}
	if len(errs) > maxFaults {
		errs[maxFaults] = position{origin: d.doc.file}.errorf("stopped after %d errors", maxFaults)
	}
	return errors.Join(errs...)
}

// value reads a node that was written.
func (d *decoder) value(v reflect.Value, f field, n *node, path string) {
	d.doc.written[path] = n.at
	if n.kind == null && f.isText() && f.typ.Kind() == reflect.String && !f.is("required") {
		return
	}
	if n.kind == null && (!f.isSection() || !f.is("oneof")) {
		d.failf(n, path, "is empty; %s", f.emptyHint())
		return
	}
	d.fill(v, f, n, path)
}

func (d *decoder) fill(v reflect.Value, f field, n *node, path string) {
	if len(d.faults) > maxFaults {
		d.unread++
		return
	}
	if v.Kind() == reflect.Pointer {
		v.Set(reflect.New(f.typ))
		v = v.Elem()
	}
	before := d.unread
	switch {
	case f.isSection():
		d.section(v, f, n, path)
	case v.Kind() == reflect.Slice:
		d.list(v, f, n, path)
	case v.Kind() == reflect.Map:
		d.table(v, f, n, path)
	case n.kind != scalar:
		d.failf(n, path, "takes a single value, not %s", n)
	default:
		if err := f.setScalar(v, n); err != nil {
			d.failf(n, path, "%w", err)
		}
	}
	if checker, ok := v.Addr().Interface().(Checker); ok && d.unread == before {
		checker.Check(Scope{d, path})
	}
}

func (d *decoder) list(v reflect.Value, f field, n *node, path string) {
	source, isSourced := f.source()
	switch preset := spelling(n.text, f.words("preset")); {
	case n.kind == mapping && isSourced:
		d.fromSource(v, source, n, path)
	case n.kind == scalar && f.is("first"):
		d.first(v, f, n, path)
	case n.kind == scalar && slices.Contains(f.words("preset"), preset):
		v.Addr().Interface().(Preset).Preset(preset)
	case n.kind != list && f.words("preset") != nil:
		d.failf(n, path, "takes a list or the word %s, not %s", words.Or(f.words("preset")), n)
	case n.kind != list:
		d.failf(n, path, `takes a list, not %s; start each item with "- ", or write [a, b]`, n)
	case len(n.children) > 0:
		before := d.unread
		v.Set(reflect.MakeSlice(v.Type(), len(n.children), len(n.children)))
		for i, child := range n.children {
			d.value(v.Index(i), f.inner(), child, item(path, i))
		}
		if f.is("unique") && d.unread == before {
			d.unique(v, n, path)
		}
	case f.is("nonempty"):
		d.failf(n, path, "needs at least one item")
	}
}

// Preset is a list that a word can stand for. It is written back as the list.
type Preset interface{ Preset(word string) }

// table reads a map.
func (d *decoder) table(v reflect.Value, f field, n *node, path string) {
	if n.kind != mapping {
		d.failf(n, path, "takes names with a value each, as in {name: value}, not %s", n)
		return
	}
	v.Set(reflect.MakeMap(v.Type()))
	for _, child := range n.children {
		name, err := field{}.parseString(&node{kind: scalar, text: child.key})
		if err == nil && v.MapIndex(reflect.ValueOf(name)).IsValid() {
			err = fmt.Errorf("%s is given twice", quote(name))
		}
		if err != nil {
			d.failf(child, path, "%w", err)
			continue
		}
		value := reflect.New(v.Type().Elem()).Elem()
		d.value(value, f.entry(), child, join(path, name))
		v.SetMapIndex(reflect.ValueOf(name), value)
	}
}

// first reads a count as the list of so many numbers from 0.
func (d *decoder) first(v reflect.Value, f field, n *node, path string) {
	var count int
	if err := f.inner().setScalar(reflect.ValueOf(&count).Elem(), n); err != nil {
		d.failf(n, path, "%w", err)
		return
	}
	if d.counted += count; d.counted > maxCounted {
		d.failf(n, path, "the counts in this file stand for more than %d items in all", maxCounted)
		return
	}
	v.Grow(count)
	v.SetLen(count)
	for i := range count {
		v.Index(i).SetInt(int64(i))
	}
}

func (d *decoder) unique(v reflect.Value, n *node, path string) {
	seen := map[int64]bool{}
	for i, child := range n.children {
		number := v.Index(i).Int()
		if seen[number] {
			d.failf(child, item(path, i), "%d is listed twice", number)
		}
		seen[number] = true
	}
}
