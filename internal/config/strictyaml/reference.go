package strictyaml

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
)

// Reference returns Markdown tables of all keys of v's type, one for each section.
func Reference(v any, sections Sections) string {
	r := reference{listed: map[reflect.Type]bool{}, shownIn: map[string]string{}}
	r.add(rootField(v, sections), "")
	return strings.TrimSpace(r.out.String()) + "\n"
}

type reference struct {
	out    strings.Builder
	listed map[reflect.Type]bool
	// shownIn has the table in which each row stands.
	shownIn map[string]string
}

// add writes a section's table, and then those of the sections in it.
// Alike names other keys that the table serves.
func (r *reference) add(section field, path string, alike ...string) {
	title := "Top level"
	if path != "" {
		title = code(append([]string{path}, alike...)...)
	}
	all := section.declared()
	var below fields
	var rows []string
	var shared, sharedWith []string
	for _, key := range all {
		if inner := key.inner(); hasTable(inner) && !r.listed[inner.typ] && !repeats(inner, section) {
			r.listed[inner.typ] = true
			below = append(below, inner)
		}
		if source, ok := key.source(); ok {
			source.key += ": {" + source.fields().flagged("required")[0].key + "}"
			below = append(below, source)
		}
		row := fmt.Sprintf("| `%s` | %s | %s |\n", key.key, describeValue(key)+describeDefault(key), meaning(key, all))
		if home, shown := r.shownIn[row]; shown {
			shared, sharedWith = append(shared, key.key), append(sharedWith, home)
		} else {
			rows, r.shownIn[row] = append(rows, row), title
		}
	}
	fmt.Fprintf(&r.out, "### %s\n\n", title)
	if choices := all.flagged("oneof"); all.needChoice() && len(choices) == len(all) {
		r.out.WriteString("Takes exactly one of these.\n\n")
	} else if all.needChoice() {
		fmt.Fprintf(&r.out, "Takes exactly one of %s.\n\n", code(choices.keys()...))
	}
	if len(shared) > 0 {
		fmt.Fprintf(&r.out, "Takes %s as %s does.\n\n", code(shared...), strings.Join(slices.Compact(sharedWith), " or "))
	}
	if len(rows) > 0 {
		r.out.WriteString("| Key | Value | Meaning |\n|---|---|---|\n" + strings.Join(rows, "") + "\n")
	}
	for _, inner := range below {
		alike := all.where(func(f field) bool { return f.typ == inner.typ && f.key != inner.key })
		r.add(inner, join(path, inner.key), alike.keys()...)
	}
}

// repeats tells whether a section only has keys that its parent's table shows.
func repeats(inner, parent field) bool {
	return !slices.ContainsFunc(inner.declared().keys(), func(key string) bool { return !slices.Contains(parent.declared().keys(), key) })
}

func hasTable(f field) bool {
	return f.isSection() && len(f.fields()) > 0 && len(f.fields().flagged("single")) == 0
}

func describeValue(f field) string {
	switch f.typ.Kind() {
	case reflect.Struct:
		return describeSection(f)
	case reflect.Map:
		return "names, each with a " + describeValue(f.entry())
	case reflect.Slice:
		forms := "list"
		if _, ok := f.source(); ok {
			forms += ", section"
		}
		if presets := f.words("preset"); presets != nil {
			return forms + ", or " + code(presets...)
		}
		if f.inner().isSection() {
			return forms
		}
		if f.is("first") {
			return "list or count, " + describeLimits(f)
		}
		return "list, each " + describeLimits(f)
	case reflect.Bool:
		return "flag"
	case reflect.String:
		if words := f.words("enum"); len(words) > 0 {
			return code(words...)
		}
		if f.tag.Get("unit") == "path" {
			return "path"
		}
		return "text"
	}
	text := describeLimits(f)
	// Limits without a unit are those of a whole number.
	if f.unit().name != unitsByName["count"].name || text == "" {
		text = strings.TrimSuffix(f.unit().name+", "+text, ", ")
	}
	if word := f.tag.Get("zero"); word != "" {
		return code(word) + " or " + text
	}
	return text
}

func describeSection(f field) string {
	all := f.fields()
	var text string
	switch singles := all.flagged("single"); {
	case len(all) == 0:
		return "no keys"
	case len(singles) > 0:
		text = "bound"
	case f.is("word"):
		text = "word"
	default:
		text = "section"
	}
	if words := all.flagged("bare").keys(); len(words) > 0 {
		text += ", or " + code(words...)
	}
	return text
}

func describeLimits(f field) string {
	if least, most := f.tag.Get("min"), f.tag.Get("max"); least != "" && most != "" {
		return least + " to " + most
	}
	var limits []string
	for _, kind := range limitKinds {
		if limit := f.tag.Get(kind.tag); limit != "" {
			limits = append(limits, kind.wording+" "+limit)
		}
	}
	return strings.Join(limits, " and ")
}

func describeDefault(f field) string {
	switch text := f.tag.Get("default"); {
	case text != "":
		return "; default " + code(text)
	case f.is("required"):
		return "; required"
	}
	return ""
}

func meaning(f field, siblings fields) string {
	text := f.tag.Get("doc")
	if only := f.words("only"); only != nil {
		text += " Only in " + code(only...) + "."
	}
	// Of two keys that exclude each other, the first says so.
	later := siblings[slices.Index(siblings.keys(), f.key)+1:]
	if rivals := later.where(f.excludes); len(rivals) > 0 && (!f.is("oneof") || !siblings.needChoice()) {
		text += " Not with " + code(rivals.keys()...) + "."
	}
	return text
}

func code(words ...string) string { return "`" + strings.Join(words, "`, `") + "`" }
