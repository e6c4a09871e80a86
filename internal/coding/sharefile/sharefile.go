// Package sharefile reads files of blobs or shares as people have them: raw bytes, hex,
// base64 or JSON. What a scheme's own JSON and binary containers mean is left to that scheme.
//
// The form is told from the content, never from the name. Hex digits are valid raw blobs
// too, so text is looked at first. Text that is nearly hex or base64 is refused as damaged,
// since playing its characters would give figures for data that nobody meant.
package sharefile

import (
	"bytes"
	"cmp"
	"fmt"
)

// Unit is what a file lists.
type Unit struct {
	// Name is a noun that takes an s, such as "blob".
	Name string
	Size int
}

// Reader knows the files of one scheme.
type Reader struct {
	Unit
	// Check returns nil for raw bytes that the scheme takes.
	Check func(payload []byte) error
	// FromJSON gets the values of a JSON file, of which there is at least one.
	FromJSON func(values []*Value) ([]byte, error)
	// FromContainer gets bytes that Check refused. It returns nil and no error unless it knows their format.
	FromContainer func(content []byte) ([]byte, error)
	// Doubt may be nil. It refuses decoded text that passes Check, but could mean something else too.
	Doubt func(payload []byte) error
}

// Read returns the raw bytes that a file stands for. A binary file of no known format comes
// back as it is, so that the scheme can say what is wrong with it.
func (r Reader) Read(file []byte) ([]byte, error) {
	text, isText := AsText(file)
	if !isText {
		payload, err := r.unwrap(file)
		if payload == nil && err == nil {
			return file, nil
		}
		return payload, err
	}
	payload, known, err := r.readText(text)
	valid := r.Check(file) == nil
	switch {
	case known && err != nil && valid:
		return nil, fmt.Errorf("%w (if its characters are themselves the %ss, write them as hex)", err, r.Name)
	case known:
		return payload, err
	case valid:
		return file, nil
	}
	return nil, fmt.Errorf("this is text that starts %s, and neither hex, base64 nor JSON; give the %ss in one of these forms, or as raw bytes", opening(text), r.Name)
}

func (r Reader) readText(text []byte) (payload []byte, known bool, err error) {
	if isJSON(text) {
		values, err := parseJSON(text)
		if err == nil {
			payload, err = r.FromJSON(values)
		}
		return payload, true, err
	}
	notations := notationsOf(text)
	if len(notations) > 0 && hasJSONLine(text) {
		return nil, true, fmt.Errorf("this looks like JSON, but starts %s; remove all that is before and after the JSON", opening(text))
	}
	// Zeros in base64 are the hex digit A, so text may fit both. Only one of them then gives whole units.
	for _, n := range notations {
		payload, failure := r.decode(n, text)
		if failure == nil {
			return payload, true, nil
		}
		err = cmp.Or(err, failure)
	}
	return nil, err != nil, err
}

func (r Reader) decode(n notation, text []byte) ([]byte, error) {
	pieces, err := n.split(text, r.Unit)
	if err != nil {
		return nil, err
	}
	content, err := n.join(pieces, r.Unit)
	if err != nil {
		return nil, err
	}
	payload, err := r.unwrap(content)
	if len(payload) == len(content) && r.Doubt != nil {
		err = r.Doubt(payload)
	}
	switch {
	case err != nil:
		return nil, fmt.Errorf("read as %s, %w", n.name, err)
	case payload != nil:
		return payload, nil
	case len(content)%r.Size > 0:
		return nil, fmt.Errorf("this is %s", n.describe(pieces[0].digits, r.Unit))
	}
	return nil, fmt.Errorf("read as %s, %w", n.name, r.Check(content))
}

// unwrap returns nil and no error for bytes that are neither valid nor of a known format.
func (r Reader) unwrap(content []byte) ([]byte, error) {
	if r.Check(content) == nil {
		return content, nil
	}
	if payload, err := r.FromContainer(content); payload != nil || err != nil {
		return payload, err
	}
	return nil, Unread(content)
}

// Decode returns the bytes that hex or base64 text stands for, or nil for any other file.
// It serves a scheme of which nothing is known but whether it takes some bytes.
func Decode(file []byte, check func(payload []byte) error) (payload []byte, notationName string) {
	text, isText := AsText(file)
	if !isText {
		return nil, ""
	}
	single := Unit{"byte", 1}
	for _, n := range notationsOf(text) {
		pieces, err := n.split(text, single)
		if err != nil {
			continue
		}
		if payload, err = n.join(pieces, single); err == nil && check(payload) == nil {
			return payload, n.name
		}
	}
	return nil, ""
}

// opening quotes the start of the first line.
func opening(text []byte) string {
	line, _, _ := bytes.Cut(bytes.TrimSpace(text), []byte("\n"))
	return fmt.Sprintf("%.40q", bytes.TrimSpace(line))
}
