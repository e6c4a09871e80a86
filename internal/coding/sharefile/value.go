package sharefile

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/pcmtnet/pcmtnet/internal/text/words"
)

// Kind is a type of JSON, as a message names it.
type Kind string

// The kinds of values.
const (
	Null    Kind = "null"
	Boolean Kind = "true or false"
	Number  Kind = "a number"
	String  Kind = "a string"
	List    Kind = "a list"
	Object  Kind = "an object"
)

// Value is a part of a JSON file. Keys match in any case and with or without
// underscores, since each client spells them in its own way.
type Value struct {
	Kind Kind
	// Text is that of a string or a number.
	Text string
	// Items are the values in a list or an object.
	Items []*Value

	parent      *Value
	index       int
	key, folded string
}

// Field returns the value of the first of some keys that an object has, or nil. Null counts as absent.
func (v *Value) Field(keys ...string) *Value {
	for _, key := range keys {
		folded := words.Fold(key)
		for _, item := range v.Items {
			if item.folded == folded && item.Kind != Null {
				return item
			}
		}
	}
	return nil
}

// Only is Field for keys that exclude each other.
func (v *Value) Only(keys ...string) (found *Value, err error) {
	for _, key := range keys {
		field := v.Field(key)
		if field == nil {
			continue
		}
		if found != nil {
			return nil, v.Errorf("has both %.40q and %.40q, and either could be meant; keep one", found.key, field.key)
		}
		found = field
	}
	return found, nil
}

// Search returns the values of some keys at any depth, in the order of the file.
func (v *Value) Search(keys ...string) (found []*Value) {
	folded := make([]string, len(keys))
	for i, key := range keys {
		folded[i] = words.Fold(key)
	}
	var visit func(*Value)
	visit = func(parent *Value) {
		for _, item := range parent.Items {
			if item.Kind != Null && slices.Contains(folded, item.folded) {
				found = append(found, item)
			} else {
				visit(item)
			}
		}
	}
	visit(v)
	return found
}

// Is tells whether the value has one of some keys.
func (v *Value) Is(keys ...string) bool {
	return slices.ContainsFunc(keys, func(key string) bool { return v.folded == words.Fold(key) })
}

// Parent returns nil for the outermost value.
func (v *Value) Parent() *Value { return v.parent }

// Holds tells whether a value lies inside this one.
func (v *Value) Holds(inner *Value) bool {
	for inner != nil && inner != v {
		inner = inner.parent
	}
	return inner != nil
}

// Bytes decodes a string of hex or base64 that stands for one unit. The length tells the two apart.
func (v *Value) Bytes(u Unit) ([]byte, error) {
	if v.Kind != String {
		return nil, v.Errorf("is %s, where a %s is a string of hex or base64", v.Kind, u.Name)
	}
	text := bytes.TrimSpace([]byte(v.Text))
	unpadded := bytes.TrimRight(text, "=")
	if len(unpadded) == base64Notation.digitsOf(u.Size) {
		if content, err := decodeBase64(unpadded); err == nil && len(content) == u.Size {
			return content, nil
		}
	}
	digits, prefixed := cutHexPrefix(text)
	content, err := decodeHex(digits)
	switch {
	case err == nil && len(content) == u.Size:
		return content, nil
	case !slices.ContainsFunc(digits, func(c byte) bool { return !hexDigits[c] }):
		return nil, v.Errorf("is %s", hexNotation.describe(digits, u))
	case prefixed || len(unpadded) == base64Notation.digitsOf(u.Size) || slices.ContainsFunc(unpadded, func(c byte) bool { return !base64Digits[c] }):
		return nil, v.Errorf("starts %s, but is neither valid hex nor base64", opening(text))
	}
	return nil, v.Errorf("is %s", base64Notation.describe(unpadded, u))
}

// Match checks that a string is ours, a value that we computed from the file's data.
func (v *Value) Match(name string, ours []byte, of string) error {
	listed, err := v.Bytes(Unit{name, len(ours)})
	if err != nil || bytes.Equal(listed, ours) {
		return err
	}
	return v.Errorf("is %x, but %w", listed, Mismatch(name, ours, of))
}

// Mismatch ends an error about a commitment or a root that is not ours.
func Mismatch(name string, ours []byte, of string) error {
	return fmt.Errorf("the %s of %s is %x; the data is damaged, or belongs to another block", name, of, ours)
}

// MatchAll is Match for a list. Each of ours belongs to a part, such as a blob, and the first has the number from.
func (v *Value) MatchAll(name string, ours [][]byte, part string, from int) error {
	if v.Kind != List {
		return v.Errorf("is %s, not a list", v.Kind)
	}
	if len(v.Items) != len(ours) {
		return v.Errorf("has a length of %s, for %s; give all of one block, and no more", humanize.Comma(int64(len(v.Items))), Count(len(ours), part))
	}
	for i, item := range v.Items {
		if err := item.Match(name, ours[i], fmt.Sprint(part, " ", from+i)); err != nil {
			return err
		}
	}
	return nil
}

// Lacks returns the error for an object that has none of what is wanted.
func (v *Value) Lacks(wanted string) error {
	failure := v
	if inner := v.Field("error"); inner != nil {
		failure = inner
	}
	if message := failure.Field("message"); message != nil && message.Kind == String {
		failure = message
	}
	if failure.Kind == String {
		return v.Errorf("is a node's error, %.200q; ask the node again, for a block that it still has", failure.Text)
	}
	const shown = 5
	var keys []string
	for _, item := range v.Items[:min(len(v.Items), shown)] {
		keys = append(keys, fmt.Sprintf("%.40q", item.key))
	}
	if len(keys) == 0 {
		return v.Errorf("is empty; %s", wanted)
	}
	return v.Errorf("has keys such as %s; %s", words.And(keys), wanted)
}

// Errorf starts an error with the value's place, as jq writes it.
func (v *Value) Errorf(format string, args ...any) error {
	place := "this JSON"
	if v.parent != nil {
		place = "the JSON at ." + strings.TrimPrefix(v.path(), ".")
	}
	return fmt.Errorf("%s %w", place, fmt.Errorf(format, args...))
}

func (v *Value) path() string {
	switch {
	case v.parent == nil:
		return ""
	case v.parent.Kind != Object:
		return fmt.Sprintf("%s[%d]", v.parent.path(), v.index)
	}
	// A key is the user's text, and may hold anything.
	quoted := strconv.Quote(fmt.Sprintf("%.40s", v.key))
	return v.parent.path() + "." + quoted[1:len(quoted)-1]
}
