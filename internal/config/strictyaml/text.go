package strictyaml

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/pcmtnet/pcmtnet/internal/text/charset"
)

var (
	lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")
	// An escaped backslash matches too, so that what follows it is left alone.
	surrogatePair = regexp.MustCompile(`\\\\|\\u[dD][89abAB]\w\w\\u[dD][c-fC-F]\w\w`)
	version12     = regexp.MustCompile(`\A((?:[ \t]*(?:#.*)?\n)*%YAML 1\.)2`)
)

// decodeText turns a file's bytes into UTF-8 that the YAML parser takes.
func decodeText(from *origin, data []byte) (string, error) {
	wide := charset.Wide(data)
	if wide != nil {
		var err error
		if data, err = wide.NewDecoder().Bytes(data); err != nil {
			return "", position{origin: from}.errorf("%w; save the file as UTF-8", err)
		}
	}
	text := lineEnds.Replace(strings.TrimLeft(string(data), "\ufeff"))
	if err := checkCharacters(from, text, wide != nil); err != nil {
		return "", err
	}
	if json.Valid([]byte(text)) {
		return surrogatePair.ReplaceAllStringFunc(text, joinSurrogates), nil
	}
	// The parser refuses this directive. The versions differ in how they guess
	// types, which the reader never does.
	return version12.ReplaceAllString(text, "${1}1"), nil
}

func checkCharacters(from *origin, text string, transcoded bool) error {
	at, indenting := position{from, 1, 1}, true
	for i, r := range text {
		switch {
		case r == '\n':
			at.line, at.column, indenting = at.line+1, 0, true
		case r == utf8.RuneError && transcoded:
			return at.errorf("the text is damaged here; save the file as UTF-8")
		case r == utf8.RuneError && !strings.HasPrefix(text[i:], "\ufffd"):
			return at.errorf("byte 0x%02X is not UTF-8; save the file as UTF-8", text[i])
		case r != '\t' && unicode.IsControl(r), r == 0xfffe, r == 0xffff:
			return at.errorf("control character %U; remove it", r)
		case r == '\u00a0' && indenting:
			return at.errorf("the line is indented with a no-break space; use plain spaces")
		case r != ' ':
			indenting = false
		}
		at.column++
	}
	return nil
}

// joinSurrogates rewrites JSON's escape for a character past U+FFFF as YAML's.
func joinSurrogates(escape string) string {
	var character string
	if escape == `\\` || json.Unmarshal([]byte(`"`+escape+`"`), &character) != nil {
		return escape
	}
	r, _ := utf8.DecodeRuneInString(character)
	return fmt.Sprintf(`\U%08X`, r)
}
