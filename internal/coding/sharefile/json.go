package sharefile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/pcmtnet/pcmtnet/internal/text/words"
)

const (
	maxDepth = 32
	// A file may have a value for so many of its bytes, and spareValues for headers and proofs.
	// Shares are far longer, and so the memory stays in proportion to the file.
	bytesPerValue = 128
	spareValues   = 1 << 16
)

func isJSON(text []byte) bool {
	text = bytes.TrimSpace(text)
	return len(text) > 0 && bytes.ContainsAny(text[:1], `{["`)
}

// hasJSONLine finds JSON behind a comment, a Markdown fence or the head of an HTTP answer.
func hasJSONLine(text []byte) bool {
	for line := range bytes.Lines(text) {
		if isJSON(line) && bytes.Contains(line, []byte(`"`)) {
			return true
		}
	}
	return false
}

type parser struct {
	*json.Decoder
	// left counts the values that may still come.
	left int
}

// parseJSON reads values that follow each other, as jq prints them. It builds
// a tree since json.Unmarshal would pass over a repeated key, and has no bounds.
func parseJSON(text []byte) (values []*Value, err error) {
	p := parser{json.NewDecoder(bytes.NewReader(text)), spareValues + len(text)/bytesPerValue}
	p.UseNumber()
	end := int64(len(bytes.TrimRight(text, " \t\n")))
	for p.InputOffset() < end {
		v := &Value{index: len(values)}
		err := p.parse(v, 1)
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return nil, errors.New("this is JSON that is cut short; fetch or copy it again")
		}
		if err != nil {
			line := 1 + bytes.Count(text[:p.InputOffset()], []byte("\n"))
			return nil, fmt.Errorf("this is JSON that cannot be read, at line %d: %w", line, err)
		}
		values = append(values, v)
	}
	if len(values) > 1 {
		// Errors then say which one they mean.
		file := &Value{}
		for _, v := range values {
			v.parent = file
		}
	}
	return values, nil
}

func (p *parser) parse(v *Value, depth int) error {
	p.left--
	switch {
	case p.left < 0:
		return errors.New("it has too many short values; write each blob or share as one string")
	case depth > maxDepth:
		return fmt.Errorf("it is nested more than %d deep", maxDepth)
	}
	token, err := p.Token()
	switch token := token.(type) {
	case json.Delim:
		return p.parseItems(v, token, depth)
	case string:
		v.Kind, v.Text = String, token
	case json.Number:
		v.Kind, v.Text = Number, token.String()
	case bool:
		v.Kind = Boolean
	default:
		v.Kind = Null
	}
	return err
}

func (p *parser) parseItems(v *Value, opening json.Delim, depth int) error {
	v.Kind = List
	if opening == '{' {
		v.Kind = Object
	}
	seen := map[string]bool{}
	for p.More() {
		item := &Value{parent: v, index: len(v.Items)}
		if v.Kind == Object {
			key, err := p.Token()
			if err != nil {
				return err
			}
			item.key, _ = key.(string)
			item.folded = words.Fold(item.key)
			if seen[item.folded] {
				return fmt.Errorf("the key %.40q comes twice; keep one", item.key)
			}
			seen[item.folded] = true
		}
		if err := p.parse(item, depth+1); err != nil {
			return err
		}
		v.Items = append(v.Items, item)
	}
	_, err := p.Token()
	return err
}
