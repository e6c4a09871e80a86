package strictyaml

import (
	"bytes"
	"encoding/json"
	"math/big"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"
)

// Marshal writes v as YAML that Decode reads back to v, defaults included.
func Marshal(v any) ([]byte, error) {
	root := toYAML(encode(reflect.ValueOf(v), rootField(v, nil)))
	root.Style = 0
	return yaml.Dump(root, yaml.WithIndent(2), yaml.WithCompactSeqIndent(false), yaml.WithLineWidth(-1))
}

// MarshalJSON is Marshal for compact JSON.
func MarshalJSON(v any) []byte {
	var out bytes.Buffer
	writeJSON(&out, encode(reflect.ValueOf(v), rootField(v, nil)))
	return out.Bytes()
}

func encode(v reflect.Value, f field) *node {
	v = reflect.Indirect(v)
	switch v.Kind() {
	case reflect.Struct:
		return encodeSection(v, f)
	case reflect.Slice:
		return encodeList(v, f)
	case reflect.Map:
		return encodeTable(v, f)
	case reflect.String:
		return &node{kind: scalar, text: v.String(), isString: true}
	case reflect.Bool:
		return &node{kind: scalar, text: strconv.FormatBool(v.Bool())}
	}
	if word := f.tag.Get("zero"); word != "" && v.IsZero() {
		return &node{kind: scalar, text: word}
	}
	number := new(big.Rat)
	switch {
	case v.CanInt():
		number.SetInt64(v.Int())
	case v.CanUint():
		number.SetUint64(v.Uint())
	case number.SetFloat64(v.Float()) == nil:
		return &node{kind: scalar, text: strconv.FormatFloat(v.Float(), 'g', -1, 64)} // not finite, so the reader refuses it
	}
	return &node{kind: scalar, text: f.unit().format(number)}
}

func encodeList(v reflect.Value, f field) *node {
	counts := f.is("first")
	for i := 0; counts && i < v.Len(); i++ {
		counts = v.Index(i).Int() == int64(i)
	}
	if counts {
		return &node{kind: scalar, text: strconv.Itoa(v.Len())}
	}
	n := &node{kind: list}
	for i := range v.Len() {
		n.children = append(n.children, encode(v.Index(i), f.inner()))
	}
	return n
}

func encodeTable(v reflect.Value, f field) *node {
	n := &node{kind: mapping}
	for name, value := range v.Seq2() {
		child := encode(value, f.entry())
		child.key, child.namesKey = name.String(), true
		n.children = append(n.children, child)
	}
	slices.SortFunc(n.children, func(a, b *node) int { return strings.Compare(a.key, b.key) })
	return n
}

func encodeSection(v reflect.Value, f field) *node {
	if o, ok := v.Interface().(interface{ value() reflect.Value }); ok && !v.IsZero() {
		v = o.value()
		f.typ = v.Type()
	}
	all := f.fields()
	set := all.where(func(key field) bool { return !v.FieldByIndex(key.index).IsZero() })
	n := &node{kind: mapping}
	for _, key := range all {
		value := v.FieldByIndex(key.index)
		if value.IsZero() && (!zeroNeedsWriting(value, key) || slices.ContainsFunc(set, key.excludes)) {
			continue
		}
		child := encode(value, key)
		if child.kind == scalar || len(child.children) > 0 || value.Kind() == reflect.Pointer {
			child.key = key.key
			n.children = append(n.children, child)
		}
	}
	if f.is("word") && len(n.children) == 1 && len(n.children[0].children) == 0 {
		return &node{kind: scalar, text: n.children[0].key, isString: true}
	}
	return shortForm(n, all)
}

// zeroNeedsWriting tells whether a zero is a choice that a default would undo.
func zeroNeedsWriting(zero reflect.Value, f field) bool {
	if kind := zero.Kind(); kind == reflect.Pointer || kind == reflect.Slice || kind == reflect.Map || kind == reflect.Struct {
		return kind == reflect.Struct
	}
	return f.tag.Get("default") != "" && f.setScalar(reflect.New(f.typ).Elem(), encode(zero, f)) == nil
}

// shortForm undoes longForm for a flag or a single value.
func shortForm(n *node, all fields) *node {
	if len(n.children) == 0 {
		return n
	}
	first := n.children[0]
	if _, ok := all.flagged("bare").find(first.key); ok && len(n.children) == 1 {
		return &node{kind: scalar, text: first.key}
	}
	singles := all.flagged("single").keys()
	if len(n.children) == len(singles) && !slices.ContainsFunc(n.children, func(child *node) bool {
		return !slices.Contains(singles, child.key) || child.text != first.text
	}) {
		return first
	}
	return n
}

// toYAML puts a list or section on one line if it holds only short values.
func toYAML(n *node) *yaml.Node {
	if n.kind == scalar {
		out := &yaml.Node{Kind: yaml.ScalarNode, Value: n.text}
		if n.isString {
			out.Tag = "!!str"
			if strings.ContainsFunc(n.text, IsControl) || strings.EqualFold(n.text, "null") || n.text == "<<" {
				out.Style = yaml.DoubleQuotedStyle
			}
		}
		return out
	}
	out := &yaml.Node{Kind: yaml.SequenceNode, Style: yaml.FlowStyle}
	for _, child := range n.children {
		if n.kind == mapping {
			out.Content = append(out.Content, toYAML(&node{kind: scalar, text: child.key, isString: child.namesKey}))
		}
		if child.kind != scalar {
			out.Style = 0
		}
		out.Content = append(out.Content, toYAML(child))
	}
	if n.kind == mapping {
		out.Kind = yaml.MappingNode
	}
	return out
}

func writeJSON(out *bytes.Buffer, n *node) {
	if n.kind == scalar {
		if !n.isString && json.Valid([]byte(n.text)) {
			out.WriteString(n.text)
		} else {
			out.Write(jsonString(n.text))
		}
		return
	}
	brackets := "[]"
	if n.kind == mapping {
		brackets = "{}"
	}
	out.WriteByte(brackets[0])
	for i, child := range n.children {
		if i > 0 {
			out.WriteByte(',')
		}
		if n.kind == mapping {
			out.Write(append(jsonString(child.key), ':'))
		}
		writeJSON(out, child)
	}
	out.WriteByte(brackets[1])
}

func jsonString(text string) []byte {
	quoted, _ := json.Marshal(text) // a string always encodes
	return quoted
}
