package strictyaml

import (
	"reflect"
	"strings"
)

// Entry is one key of the reference.
type Entry struct {
	// Path has dots between its keys, and leaves out the index of a list's item.
	Path string
	// Value is what the key takes, with its limits and its default.
	Value   string
	Meaning string
}

// Reference lists all keys of v's type, each before those within it.
func Reference(v any, sections Sections) []Entry { return keysBelow(rootField(v, sections), "") }

func keysBelow(section field, path string) []Entry {
	var keys []Entry
	siblings := section.fields()
	for _, f := range siblings {
		own := join(path, f.key)
		keys = append(keys, Entry{Path: own, Value: describeValue(f) + describeDefault(f), Meaning: meaning(f, siblings)})
		if inner := f.inner(); hasKeys(inner) {
			keys = append(keys, keysBelow(inner, own)...)
		}
		if source, ok := f.source(); ok {
			keys = append(keys, keysBelow(source, own)...)
		}
	}
	return keys
}

func hasKeys(f field) bool {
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
			return forms + ", or " + commas(presets)
		}
		if f.inner().isSection() {
			return forms
		}
		if f.is("first") {
			return "list or count, " + describeLimits(f)
		}
		return "list, each " + describeLimits(f)
	case reflect.Bool:
		return "true or false"
	case reflect.String:
		if words := f.words("enum"); len(words) > 0 {
			return "one of " + commas(words)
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
		return word + " or " + text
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
		text += ", or " + commas(words)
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
		return "; default " + text
	case f.is("required"):
		return "; required"
	}
	return ""
}

func meaning(f field, siblings fields) string {
	text := f.tag.Get("doc")
	// The section's own entry names the keys of a choice.
	if rivals := siblings.where(f.excludes); len(rivals) > 0 && (!f.is("oneof") || !siblings.needChoice()) {
		text += " Not with " + commas(rivals.keys()) + "."
	}
	if inner := f.inner(); hasKeys(inner) && inner.fields().needChoice() {
		text += " " + describeChoice(f)
	}
	return strings.TrimSpace(text)
}

func describeChoice(f field) string {
	choices := commas(f.inner().fields().flagged("oneof").keys())
	if f.typ.Kind() == reflect.Slice {
		return "Each item takes exactly one of " + choices + "."
	}
	return "It takes exactly one of " + choices + "."
}

func commas(words []string) string { return strings.Join(words, ", ") }
