package chain

import (
	"bytes"
	"encoding"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
)

// decodeStrictly fills a struct from JSON. Unlike json.Unmarshal it refuses null
// and keys that are unknown, in the wrong case, repeated or missing.
func decodeStrictly[T any](text []byte, into *T) error {
	lineAt := func(offset int64) int { return 1 + bytes.Count(text[:offset], []byte("\n")) }
	var syntax *json.SyntaxError
	if errors.As(json.Unmarshal(text, new(json.RawMessage)), &syntax) {
		return fmt.Errorf("line %d: not JSON: %w", lineAt(syntax.Offset), syntax)
	}
	d := strictDecoder{json.NewDecoder(bytes.NewReader(text))}
	if err := d.value(reflect.ValueOf(into).Elem(), ""); err != nil {
		return fmt.Errorf("line %d: %w", lineAt(d.InputOffset()), err)
	}
	return nil
}

type strictDecoder struct{ *json.Decoder }

func (d strictDecoder) value(v reflect.Value, path string) error {
	if _, isText := v.Addr().Interface().(encoding.TextUnmarshaler); isText {
		return d.scalar(v, path, "text in quotes")
	}
	switch v.Kind() {
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		return d.value(v.Elem(), path)
	case reflect.Struct:
		return d.object(v, path)
	case reflect.Slice:
		return d.list(v, path)
	case reflect.String:
		return d.scalar(v, path, "text in quotes")
	case reflect.Float64:
		return d.scalar(v, path, "a number")
	default:
		return d.scalar(v, path, "a whole number in range")
	}
}

func (d strictDecoder) scalar(v reflect.Value, path, want string) error {
	var raw json.RawMessage
	if err := d.Decode(&raw); err != nil {
		return err
	}
	err := json.Unmarshal(raw, v.Addr().Interface())
	var mismatch *json.UnmarshalTypeError
	if errors.As(err, &mismatch) || string(raw) == "null" {
		return fmt.Errorf("%s: expected %s, found %.40q", path, want, raw)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

func (d strictDecoder) list(v reflect.Value, path string) error {
	if token, err := d.Token(); err != nil || token != json.Delim('[') {
		return fmt.Errorf("%s must be a list in [ ]", path)
	}
	for i := 0; d.More(); i++ {
		v.Set(reflect.Append(v, reflect.Zero(v.Type().Elem())))
		if err := d.value(v.Index(i), fmt.Sprintf("%s[%d]", path, i)); err != nil {
			return err
		}
	}
	_, err := d.Token()
	return err
}

func (d strictDecoder) object(v reflect.Value, path string) error {
	name, prefix := path, path+"."
	if path == "" {
		name, prefix = "the file", ""
	}
	if token, err := d.Token(); err != nil || token != json.Delim('{') {
		return fmt.Errorf("%s must be an object in { }", name)
	}
	keys, optional := jsonKeys(v.Type())
	seen := make([]bool, len(keys))
	for d.More() {
		token, err := d.Token()
		if err != nil {
			return err
		}
		key, _ := token.(string)
		i := slices.Index(keys, key)
		if i < 0 {
			return fmt.Errorf("unknown key %.40q in %s; its keys are %s", key, name, strings.Join(keys, ", "))
		}
		if seen[i] {
			return fmt.Errorf("key %q is repeated in %s", key, name)
		}
		seen[i] = true
		if err := d.value(v.Field(i), prefix+key); err != nil {
			return err
		}
	}
	for i, key := range keys {
		if !seen[i] && !optional[i] {
			return fmt.Errorf("key %q is missing from %s", key, name)
		}
	}
	_, err := d.Token()
	return err
}

// jsonKeys returns the key of each field of a struct, and whether it may be left out.
func jsonKeys(t reflect.Type) (keys []string, optional []bool) {
	for field := range t.Fields() {
		key, option, _ := strings.Cut(field.Tag.Get("json"), ",")
		keys, optional = append(keys, key), append(optional, option == "omitempty")
	}
	return keys, optional
}
