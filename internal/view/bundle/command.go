package bundle

import (
	"regexp"
	"strings"
)

// plainWord matches what no shell treats specially; zsh expands a leading equals sign.
var plainWord = regexp.MustCompile(`^[\w./:,+%@-][\w./:,+%@=-]*$`)

// Command joins words into a line that a POSIX shell splits into just those words.
func Command(words ...string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		if !plainWord.MatchString(word) {
			word = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
		quoted[i] = word
	}
	return strings.Join(quoted, " ")
}
