package sharefile

import (
	"bytes"

	"github.com/pcmtnet/pcmtnet/internal/text/charset"
)

// AsText returns a text file as UTF-8 with plain line ends, and without byte-order marks.
func AsText(file []byte) (text []byte, isText bool) {
	text = file
	if wide := charset.Wide(file); wide != nil && !isPlain(file) {
		// Most raw files start with a zero, as wide text does. Their start spares decoding them whole.
		const start = 4096
		head, err := wide.NewDecoder().Bytes(file[:min(len(file), start)])
		if err != nil || !isPlain(head) {
			return nil, false
		}
		if text, err = wide.NewDecoder().Bytes(file); err != nil {
			return nil, false
		}
	}
	if !isPlain(text) {
		return nil, false
	}
	// Files that were joined have a mark at the start of each part.
	for _, change := range [][2]string{{"\ufeff", ""}, {"\r\n", "\n"}, {"\r", "\n"}} {
		if bytes.Contains(text, []byte(change[0])) {
			text = bytes.ReplaceAll(text, []byte(change[0]), []byte(change[1]))
		}
	}
	return text, true
}

// isPlain tells mostly ASCII text from data. Text inside of blobs or shares is data, since
// these pad with zeros. A stray control character is not enough, as it would hide damaged hex.
func isPlain(content []byte) bool {
	mostControls := len(content) / 1000
	mostForeign := len(content)/10 + len("\ufeff")
	controls, foreign := 0, 0
	for _, b := range content {
		switch {
		case b > '~':
			foreign++
		case b < ' ' && !isSpace(b):
			controls++
		}
		if controls > mostControls || foreign > mostForeign {
			return false
		}
	}
	return len(content) > 0
}

func isSpace(b byte) bool { return b == ' ' || b == '\t' || b == '\n' || b == '\r' }
