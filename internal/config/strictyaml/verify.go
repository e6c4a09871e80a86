package strictyaml

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"

	"github.com/pcmtnet/pcmtnet/internal/text/keyed"
)

// Verify returns an error unless a struct from outside this module can be read and written.
func Verify(t reflect.Type) error {
	if t.Kind() != reflect.Struct {
		return fmt.Errorf("its keys must be the fields of a struct, and %v is none", t)
	}
	return field{typ: t}.verifyKeys(0)
}

func (f field) verifyKeys(depth int) error {
	const deepest = 8
	if depth > deepest {
		return fmt.Errorf("sections nest more than %d deep", deepest)
	}
	for _, embedded := range reflect.VisibleFields(f.typ) {
		if embedded.Anonymous && embedded.Type.Kind() == reflect.Pointer {
			return fmt.Errorf("it embeds the pointer %v; embed the struct itself", embedded.Type)
		}
	}
	all := f.declared()
	for i, key := range all {
		err := key.verify(depth)
		if _, repeated := all[:i].find(key.key); repeated {
			err = errors.New("two fields have this key")
		}
		if err != nil {
			return keyed.Under(key.key, err)
		}
	}
	return nil
}

func (f field) verify(depth int) error {
	one, text := f.inner(), f.tag.Get("default")
	zero, unit := reflect.Zero(one.typ), f.tag.Get("unit")
	whole := zero.CanInt() || zero.CanUint()
	switch {
	case (f.is("unique") || f.is("first")) && !zero.CanInt(), f.is("single"), f.words("preset") != nil, f.is("bare") && zero.Kind() != reflect.Bool:
		return fmt.Errorf("the flags %q do not suit a %v", f.tag.Get("is"), f.typ)
	case text != "" && (one.isSection() || one.typ != f.typ):
		return errors.New("only a single value takes a default")
	case one.isSection():
		return one.verifyKeys(depth + 1)
	case zero.Kind() == reflect.Bool, zero.Kind() == reflect.String:
	case !whole && zero.Kind() != reflect.Float64:
		return fmt.Errorf("a %v cannot be a key; use an integer, float64, duration, bool, string or struct, or a pointer to or list of one", f.typ)
	case one.unit().parse == nil, whole && (unit == "fraction" || unit == "bandwidth"):
		return fmt.Errorf("%q is no unit for a %v", unit, one.typ)
	default:
		for _, kind := range limitKinds {
			if _, err := one.unit().parse(cmp.Or(f.tag.Get(kind.tag), "0")); err != nil {
				return fmt.Errorf("the tag %s: %w", kind.tag, err)
			}
		}
	}
	if text != "" {
		if err := f.setScalar(reflect.New(f.typ).Elem(), &node{text: text, at: position{origin: &origin{}}}); err != nil {
			return fmt.Errorf("the default: %w", err)
		}
	}
	return nil
}
