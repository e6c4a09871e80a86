package strictyaml

import (
	"encoding/json"
	"go/token"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/pcmtnet/pcmtnet/internal/text/units"
)

// schemaKey is how a JSON file tells an editor its schema. The reader ignores it.
const schemaKey = "$schema"

const numberPattern = `\s*[+-]?[0-9.][0-9_.]*([eE][+-]?[0-9]+)?\s*`

// schema is a JSON Schema: keywords and their values, which are of any JSON type.
type schema map[string]any

// Schema returns a JSON Schema (draft 7) for v's type. It takes all that Decode
// does, and more: it cannot see a Check, nor the range of a value with a unit.
func Schema(v any, title string, sections Sections) ([]byte, error) {
	definitions := map[string]schema{}
	root := objectSchema(rootField(v, sections), definitions)
	root["properties"].(map[string]schema)[schemaKey] = schema{"type": "string", "description": "Where an editor finds this schema."}
	root[schemaKey], root["title"], root["definitions"] = "http://json-schema.org/draft-07/schema#", title, definitions
	text, err := json.MarshalIndent(root, "", "  ")
	return append(text, '\n'), err
}

func fieldSchema(f field, definitions map[string]schema) schema {
	s := valueSchema(f, definitions)
	s["description"] = f.tag.Get("doc")
	if text := f.tag.Get("default"); json.Valid([]byte(text)) {
		s["default"] = json.RawMessage(text)
	} else if text != "" {
		s["default"] = text
	}
	return s
}

func valueSchema(f field, definitions map[string]schema) schema {
	switch f.typ.Kind() {
	case reflect.Struct:
		return define(f, definitions)
	case reflect.Slice:
		return listSchema(f, definitions)
	case reflect.Map:
		return schema{"type": "object", "additionalProperties": valueSchema(f.entry(), definitions)}
	case reflect.Bool:
		return schema{"type": "boolean"}
	case reflect.String:
		return stringSchema(f)
	}
	return numberSchema(f)
}

// define refers to a section's schema, which equal uses of a type share.
func define(f field, definitions map[string]schema) schema {
	s, name := sectionSchema(f, definitions), f.typ.Name()
	if !token.IsIdentifier(name) {
		name = f.key
	}
	for definitions[name] != nil && !reflect.DeepEqual(definitions[name], s) {
		name += "." + f.key
	}
	definitions[name] = s
	return schema{"$ref": "#/definitions/" + name}
}

// sectionSchema adds the short forms to a section's keys.
func sectionSchema(f field, definitions map[string]schema) schema {
	all := f.fields()
	forms := []schema{objectSchema(f, definitions)}
	if words := all.where(standsAlone).keys(); len(words) > 0 {
		forms = append(forms, wordSchema(words))
	}
	if singles := all.flagged("single"); len(singles) > 0 {
		forms = append(forms, numberSchema(singles[0]))
	}
	if f.is("oneof") && standsAlone(f) {
		forms = append(forms, schema{"type": "null"})
	}
	return anyOf(forms...)
}

// standsAlone tells whether a bare word is enough for the key.
func standsAlone(f field) bool {
	return f.isBare() && (!f.isSection() || len(f.fields().flagged("required")) == 0 && !f.fields().needChoice())
}

func anyOf(forms ...schema) schema {
	if len(forms) == 1 {
		return forms[0]
	}
	return schema{"anyOf": forms}
}

func objectSchema(f field, definitions map[string]schema) schema {
	all := f.fields()
	properties := map[string]schema{}
	var choices, conflicts []schema
	for i, key := range all {
		properties[key.key] = fieldSchema(key, definitions)
		if all.needChoice() && key.is("oneof") {
			choices = append(choices, present(key))
			continue
		}
		for _, rival := range all[:i].where(key.excludes) {
			conflicts = append(conflicts, present(rival, key))
		}
	}
	s := schema{"type": "object", "properties": properties, "additionalProperties": false}
	if required := all.flagged("required").keys(); len(required) > 0 {
		s["required"] = required
	}
	if choices != nil {
		s["oneOf"] = choices
	}
	if conflicts != nil {
		s["not"] = anyOf(conflicts...)
	}
	return s
}

// present matches a section that has all the keys, with flags among them true.
func present(keys ...field) schema {
	s, flags := schema{"required": fields(keys).keys()}, map[string]schema{}
	for _, key := range keys {
		if key.typ.Kind() == reflect.Bool {
			flags[key.key] = schema{"const": true}
			s["properties"] = flags
		}
	}
	return s
}

func listSchema(f field, definitions map[string]schema) schema {
	s := schema{"type": "array", "items": valueSchema(f.inner(), definitions)}
	if f.is("nonempty") {
		s["minItems"] = 1
	}
	if f.is("unique") {
		s["uniqueItems"] = true
	}
	forms := []schema{s}
	if presets := f.words("preset"); presets != nil {
		forms = append(forms, wordSchema(presets))
	}
	if f.is("first") {
		forms = append(forms, numberSchema(f.inner()))
	}
	if source, ok := f.source(); ok {
		forms = append(forms, define(source, definitions))
	}
	return anyOf(forms...)
}

// wordSchema lists the words for an editor to offer, and takes them in any case.
func wordSchema(words []string) schema { return anyOf(schema{"enum": words}, anyCase(words)) }

// anyCase spells each letter out, since a schema's patterns have no flags.
func anyCase(words []string) schema {
	patterns := make([]string, len(words))
	for i, word := range words {
		for _, r := range word {
			if lower, upper := unicode.ToLower(r), unicode.ToUpper(r); lower != upper {
				patterns[i] += "[" + string(lower) + string(upper) + "]"
			} else {
				patterns[i] += regexp.QuoteMeta(string(r))
			}
		}
	}
	return schema{"type": "string", "pattern": "^(" + strings.Join(patterns, "|") + ")$"}
}

func stringSchema(f field) schema {
	if allowed := f.words("enum"); allowed != nil {
		return wordSchema(allowed)
	}
	if f.isText() {
		return schema{"type": []string{"string", "number", "boolean", "null"}}
	}
	// An editor sees a number in `name: 2026`, where the reader sees text.
	return schema{"type": []string{"string", "number", "boolean"}}
}

func numberSchema(f field) schema {
	u := f.unit()
	s := schema{"type": "string", "pattern": "^" + numberPattern + u.suffix + `\s*$`}
	if u.jsonType != "" {
		s["type"] = []string{u.jsonType, "string"}
		for _, kind := range limitKinds {
			if limit := f.limit(kind.tag); limit != nil && limit.IsInt() {
				s[kind.keyword] = json.Number(limit.RatString())
			} else if limit != nil {
				s[kind.keyword] = toFloat(limit)
			}
		}
	}
	// Zero may have a spelling of its own.
	var zeros []any
	var words []string
	for _, text := range slices.Concat(f.words("zero"), []string{units.Unlimited}) {
		if _, err := f.parseNumber(text); err == nil {
			zeros, words = append(zeros, text), append(words, text)
		}
	}
	if _, err := f.parseNumber("0"); err == nil && u.jsonType == "" {
		zeros = append(zeros, 0, "0")
	}
	if words != nil {
		return anyOf(schema{"enum": zeros}, anyCase(words), s)
	}
	if zeros != nil {
		return anyOf(schema{"enum": zeros}, s)
	}
	return s
}
