package strictyaml

import (
	"fmt"
	"reflect"
	"strings"
)

// Document is a parsed file. Once decoded, it knows where each key was written.
// Keys are spelled as in "phases[1].attacks[0].withhold".
type Document struct {
	file     *origin
	root     *node
	written  map[string]position
	sections Sections
}

// Parse reads YAML or JSON in UTF-8, UTF-16 or UTF-32. Name is for messages,
// and dir anchors relative paths.
func Parse(name string, data []byte, dir string, sections Sections) (*Document, error) {
	file := &origin{name: name, dir: dir}
	root, err := parse(file, data)
	if err != nil {
		return nil, err
	}
	if root.kind == null {
		return nil, root.at.errorf("is empty")
	}
	if root.kind == mapping {
		root.remove(root.child(schemaKey))
	}
	return &Document{file: file, root: root, sections: sections}, nil
}

// Read is Parse and Decode, for a text that is no file.
func Read(name string, data []byte, sections Sections, v any) error {
	doc, err := Parse(name, data, "", sections)
	if err != nil {
		return err
	}
	if doc.root.kind == scalar {
		doc.root.at.line = 0 // one word needs no line and column
	}
	return doc.Decode(v)
}

// Decode fills what v points to. Its error has one line for each fault.
func (doc *Document) Decode(v any) error {
	doc.written = map[string]position{}
	d := decoder{doc: doc, root: rootField(v, doc.sections)}
	d.value(reflect.ValueOf(v).Elem(), d.root, doc.root, "")
	return d.err()
}

// Written tells whether the file or a --set gave the key. A nil Document has none.
func (doc *Document) Written(key string) bool {
	if doc == nil {
		return false
	}
	_, ok := doc.written[key]
	return ok
}

// Errorf places an error at a key, or at the nearest one around it that was written.
func (doc *Document) Errorf(key, format string, args ...any) error {
	if doc == nil {
		return fmt.Errorf("%s: %w", key, fmt.Errorf(format, args...))
	}
	return doc.locate(key).keyErrorf(key, format, args...)
}

func (doc *Document) locate(key string) position {
	for ; key != ""; key = key[:max(0, strings.LastIndexAny(key, ".["))] {
		if at, ok := doc.written[key]; ok {
			return at
		}
	}
	return position{origin: doc.file}
}

// Checker is a type with rules that span its keys. Check runs once its values
// and defaults are in, and only if all of them could be read.
type Checker interface {
	Check(Scope)
}

// Scope takes the faults that a Check finds.
type Scope struct {
	decoder *decoder
	path    string
}

// At returns the scope of a key below this one, such as "tree.k".
func (s Scope) At(key string) Scope { return Scope{s.decoder, join(s.path, key)} }

// Item returns the scope of a list's item.
func (s Scope) Item(index int) Scope { return Scope{s.decoder, item(s.path, index)} }

// Written tells whether the file or a flag gave the scope's key.
func (s Scope) Written() bool { return s.decoder.doc.Written(s.path) }

// Errorf reports a fault at the scope's key.
func (s Scope) Errorf(format string, args ...any) {
	at := s.decoder.doc.locate(s.path)
	s.decoder.report(at, at.keyErrorf(s.path, format, args...))
}
