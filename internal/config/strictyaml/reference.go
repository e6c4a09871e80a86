package strictyaml

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
)

// Reference returns Markdown tables of all keys of v's type, one for each section.
func Reference(v any, sections Sections) string {
	r := reference{listed: map[reflect.Type]bool{}}
	r.add(rootField(v, sections), "")
	return strings.TrimSpace(r.out.String()) + "\n"
}

type reference struct {
	out    strings.Builder
	listed map[reflect.Type]bool
}

// add writes a section's table, and then those of the sections in it.
// Alike names other keys that the table serves.
func (r *reference) add(section field, path string, alike ...string) {
	title := "Top level"
	if path != "" {
		title = code(append([]string{path}, alike...)...)
	}
	fmt.Fprintf(&r.out, "### %s\n\n", title)
	all := section.declared()
	if all.needChoice() {
		fmt.Fprintf(&r.out, "Takes exactly one of %s.\n\n", code(all.flagged("oneof").keys()...))
	}
	r.out.WriteString("| Key | Value | Default | Meaning |\n|---|---|---|---|\n")
	var below fields
	for _, key := range all {
		if inner := key.inner(); hasTable(inner) && !r.listed[inner.typ] && !repeats(inner, section) {
			r.listed[inner.typ] = true
			below = append(below, inner)
		}
		fmt.Fprintf(&r.out, "| `%s` | %s | %s | %s |\n", key.key, describeValue(key), describeDefault(key), meaning(key, all))
	}
	r.out.WriteString("\n")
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
		if presets := f.words("preset"); presets != nil {
			return "list, or " + code(presets...)
		}
		if f.inner().isSection() {
			return "list"
		}
		if f.is("first") {
			return "list or count, " + describeLimits(f)
		}
		return "list, each " + describeLimits(f)
	case reflect.Bool:
		return code("true", "false")
	case reflect.String:
		if words := f.words("enum"); len(words) > 0 {
			return code(words...)
		}
		if f.tag.Get("unit") == "path" {
			return "path"
		}
		return "text"
	}
	text := strings.TrimSuffix(f.unit().name+", "+describeLimits(f), ", ")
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
		text = "bound on a " + singles[0].unit().name
	case f.is("word"):
		text = code(all.keys()...)
	case len(all) <= 4:
		text = "{" + code(all.keys()...) + "}"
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
		return code(text)
	case f.is("required"):
		return "required"
	case f.typ.Kind() == reflect.Bool:
		return code("false")
	}
	return ""
}

func meaning(f field, siblings fields) string {
	text := f.tag.Get("doc")
	if only := f.words("only"); only != nil {
		text += " Only in " + code(only...) + "."
	}
	if rivals := siblings.where(f.excludes); len(rivals) > 0 && (!f.is("oneof") || !siblings.needChoice()) {
		text += " Not with " + code(rivals.keys()...) + "."
	}
	return text
}

func code(words ...string) string { return "`" + strings.Join(words, "`, `") + "`" }
