package strictyaml

import (
	"errors"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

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
	if roughValues(text) > maxValues {
		return nil, whole.errorf(tooManyValues, maxValues)
	}
	root, err := onlyDocument(from, text)
	if err != nil || root == nil {
		return &node{at: whole}, err
	}
	return (&builder{from: from}).build(root, 0)
}

// roughValues counts values by their punctuation, before the parser spends
// hundreds of bytes on each.
func roughValues(text string) int {
	count := func(marks ...string) (n int) {
		for _, mark := range marks {
			n += strings.Count(text, mark)
		}
		return n
	}
	return max(count(",", ":", "?", "- ", "-\t", "-\n"), count("]", "}", "&", "*", "!")+count(`"`, "'")/2)
}

// onlyDocument ignores empty documents, such as the one after a last "---".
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

// pastedText finds what comes along from a web page or another language. The
// parser stumbles on the same line, or up to two lines on.
var pastedText = []struct {
	pattern *regexp.Regexp // its group is the fault
	hint    string
}{
	{regexp.MustCompile("^ *(```)"), "this is a Markdown code fence; remove the line"},
	{regexp.MustCompile(`(?:^|\s)(//|/\*)`), "comments start with #"},
	{regexp.MustCompile(`^[\w -]*[:-](\x{a0})`), "this is a no-break space; use a plain one"},
}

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
	if err := pastedTextError(at, text); err != nil {
		return err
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

func pastedTextError(at position, text string) error {
	for _, number := range []int{at.line - 2, at.line - 1, at.line} {
		line, _, _ := strings.Cut(lineOf(text, number), "#")
		for _, pasted := range pastedText {
			if match := pasted.pattern.FindStringSubmatchIndex(line); match != nil {
				return position{at.origin, number, utf8.RuneCountInString(line[:match[2]]) + 1}.errorf("%s", pasted.hint)
			}
		}
	}
	return nil
}

func lineOf(text string, number int) string {
	for line := range strings.Lines(text) {
		if number--; number == 0 {
			return line
		}
	}
	return ""
}
