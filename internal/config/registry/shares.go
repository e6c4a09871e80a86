package registry

import (
	"cmp"
	"fmt"

	"github.com/pcmtnet/pcmtnet/internal/coding/sharefile"
	"github.com/pcmtnet/pcmtnet/internal/text/catch"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// ReadShares returns the payload that a file of shares stands for, checked. The scheme must have a Format.
func (s Scheme) ReadShares(file []byte) ([]byte, error) {
	return s.Format().(guardedFormat).readShares(file)
}

func (g guardedFormat) readShares(file []byte) ([]byte, error) {
	payload, err := g.decode(file)
	if err == nil {
		err = g.CheckShares(payload)
	}
	if err != nil {
		return nil, err
	}
	return payload, nil
}

func (g guardedFormat) decode(file []byte) (payload []byte, err error) {
	reader, ok := g.inner.(scheme.FileReader)
	if !ok {
		return g.readUnknown(file)
	}
	if panicked := catch.Panic(func() { payload, err = reader.ReadShares(file) }); panicked != nil {
		return nil, &Failure{Schemes, g.name, fmt.Errorf("its ReadShares: %w", panicked)}
	}
	return payload, err
}

// readUnknown reads for a scheme whose shares could be anything, even text.
func (g guardedFormat) readUnknown(file []byte) ([]byte, error) {
	asRaw := g.CheckShares(file)
	decoded, notation := sharefile.Decode(file, g.CheckShares)
	_, isText := sharefile.AsText(file)
	switch {
	case asRaw == nil && decoded != nil:
		return nil, fmt.Errorf("this is %s text, and the scheme takes both its characters and the bytes that they stand for; "+
			"give those bytes raw, or make the scheme's keys a scheme.FileReader", notation)
	case asRaw == nil:
		return file, nil
	case decoded != nil:
		return decoded, nil
	case isText:
		return nil, fmt.Errorf("this is text, but no hex or base64 of what the scheme takes, and its keys are no scheme.FileReader; as raw bytes, %w", asRaw)
	}
	return nil, cmp.Or(sharefile.Unread(file), asRaw)
}

// Reading lists the schemes that take a file of shares, but for one that was tried.
func (r *Registry) Reading(file []byte, tried string) (names []string) {
	for _, name := range r.WithFormat() {
		choice, err := r.ParseScheme("scheme", name)
		if err != nil || name == tried {
			continue
		}
		if _, err := choice.ReadShares(file); err == nil {
			names = append(names, name)
		}
	}
	return names
}
