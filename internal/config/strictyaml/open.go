package strictyaml

import (
	"fmt"
	"reflect"
	"slices"
)

// Open is a section whose keys are known only at run time. Each such kind of
// section is a type that embeds it, and has an entry in Sections.
type Open struct {
	keys any // points to a struct of a type that Section made
}

func (o Open) value() reflect.Value { return reflect.ValueOf(o.keys).Elem() }

func (o *Open) open() *Open { return o }

// opened returns the Open that an addressable value embeds, or nil.
func opened(v reflect.Value) *Open {
	if embeds, ok := v.Addr().Interface().(interface{ open() *Open }); ok {
		return embeds.open()
	}
	return nil
}

// Sections gives each type that embeds Open the struct that holds its keys.
type Sections map[reflect.Type]reflect.Type

// Key is one key of an Open section. Its tags are those of a field.
type Key struct {
	Name      string
	Type      reflect.Type
	Tags, Doc string
}

// Section makes a struct of the keys.
func Section(keys []Key) reflect.Type {
	all := make([]reflect.StructField, len(keys))
	for i, key := range keys {
		tag := fmt.Sprintf("key:%q doc:%q %s", key.Name, key.Doc, key.Tags)
		all[i] = reflect.StructField{Name: fmt.Sprint("Key", i), Type: key.Type, Tag: reflect.StructTag(tag)}
	}
	return reflect.StructOf(all)
}

// Chosen returns the oneof key that is set, and a copy of its struct, by pointer. Both are zero if none is.
func (o Open) Chosen() (key string, value any) {
	for _, f := range o.set() {
		chosen := reflect.New(f.typ)
		chosen.Elem().Set(o.value().FieldByIndex(f.index).Elem())
		return f.key, chosen.Interface()
	}
	return "", nil
}

// Has reports whether a key is set.
func (o Open) Has(key string) bool { return slices.Contains(o.set().keys(), key) }

func (o Open) set() fields {
	if o.keys == nil {
		return nil
	}
	return declaredFields(o.value().Type()).where(func(f field) bool { return !o.value().FieldByIndex(f.index).IsZero() })
}

// Values finds each *T that is set in a section or below it, by a key such as "reasons.withheld".
func Values[T any](o Open) map[string]*T {
	found := map[string]*T{}
	for _, f := range o.set() {
		at := reflect.Indirect(o.value().FieldByIndex(f.index))
		below := Open{at.Addr().Interface()}
		if value, ok := below.keys.(*T); ok {
			found[f.key] = value
			continue
		}
		if at.Kind() != reflect.Struct {
			continue
		}

		for key, value := range Values[T](below) {
			found[join(f.key, key)] = value
		}
	}
	return found
}

// Vocabulary is an Open section with its own way to refuse a word.
type Vocabulary interface {
	Unknown(word string, known []string) error
}
