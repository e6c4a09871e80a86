package strictyaml

import (
	"errors"
	"io"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v4"
	"go.yaml.in/yaml/v4/plugin/loaderlimits"
)

// The limits on a document.
const (
	MaxBytes  = 1 << 20
	maxDepth  = 32
	maxValues = 100_000 // with aliases written out
)

const (
	tooDeep       = "nested more than %d levels deep"
	tooManyValues = "more than %d values, counting what aliases repeat"
)

// parse reads one YAML document. An empty one gives a null node.
func parse(from *origin, data []byte) (*node, error) {
	whole := position{origin: from}
	if len(data) > MaxBytes {
		return nil, whole.errorf("larger than the limit of %d MiB", MaxBytes>>20)
	}
	text, err := decodeText(from, data)
	if err != nil {
		return nil, err
	}
	// The parser holds all that is in brackets at once, so count before it does.
	if strings.Count(text, ",")+strings.Count(text, ":") > maxValues {
		return nil, whole.errorf(tooManyValues, maxValues)
	}
	root, err := onlyDocument(from, text)
	if err != nil || root == nil {
		return &node{at: whole}, err
	}
	return (&builder{from: from}).build(root, 0)
}

// onlyDocument passes over empty documents, such as the one after a last "---".
func onlyDocument(from *origin, text string) (root *yaml.Node, err error) {
	limits := loaderlimits.New(loaderlimits.DepthValue(maxDepth))
	loader, err := yaml.NewLoader(strings.NewReader(text), yaml.WithPlugin(limits))
	if err != nil {
		return nil, err
	}
	for {
		var document yaml.Node
		switch err := loader.Load(&document); {
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil:
			return nil, syntaxError(from, text, err)
		case len(document.Content) == 0 || isNull(document.Content[0]):
		case root != nil:
			return nil, position{from, document.Line, document.Column}.errorf("a second YAML document starts here; keep one to a file")
		default:
			root = document.Content[0]
		}
	}
}

var tabInIndent = regexp.MustCompile(`^[ -]*\t`)

// syntaxHints rewords the parser's messages, which are found by a part of their text.
var syntaxHints = []struct {
	message, hint string
	atStart       bool // the fault is where the construct began, not where the parser gave up
}{
	{"mapping values are not allowed", "unexpected colon; check the indentation here and on the line above, or put the value in quotes", false},
	{"did not find expected key", "this does not line up with the keys above it; check the indentation and the quotes", false},
	{"expected '-' indicator", "this does not line up with the list above it; check the indentation", false},
	{"sequence entries are not allowed", "a list item must start its own line", false},
	{"could not find expected ':'", "a key needs a colon and a space after it", true},
	{"expected ',' or '}'", "this { is not closed, or a comma is missing inside it", true},
	{"expected ',' or ']'", "this [ is not closed, or a comma is missing inside it", true},
	{"unexpected end of stream", "this quote is not closed", true},
	{"escape", "bad escape after a backslash; put a Windows path in single quotes", false},
	{"hexadecimal number", "bad escape after a backslash; put a Windows path in single quotes", false},
	{"cannot start any token", "a value that starts with this character needs quotes", false},
	{"expected node content", "a value is missing here, or a bracket is not closed", false},
}

func syntaxError(from *origin, text string, err error) error {
	var failure *yaml.LoadError
	if !errors.As(err, &failure) {
		return position{origin: from}.errorf("%w", err)
	}
	at := position{from, failure.Mark.Line, failure.Mark.Column}
	if strings.Contains(failure.Message, "max depth") {
		return at.errorf(tooDeep, maxDepth)
	}
	inBrackets := strings.Contains(failure.ContextMsg, "flow") || strings.Contains(failure.ContextMsg, "quoted")
	if !inBrackets && tabInIndent.MatchString(lineOf(text, at.line)) {
		return at.errorf("the line is indented with a tab; YAML takes only spaces")
	}
	for _, known := range syntaxHints {
		if strings.Contains(failure.Message, known.message) {
			if known.atStart && failure.ContextMark.Line > 0 {
				at.line, at.column = failure.ContextMark.Line, failure.ContextMark.Column
			}
			return at.errorf("%s", known.hint)
		}
	}
	return at.errorf("not valid YAML: %s", failure.Message)
}

func lineOf(text string, number int) string {
	for line := range strings.Lines(text) {
		if number--; number == 0 {
			return line
		}
	}
	return ""
}
