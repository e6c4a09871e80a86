package sharefile

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/pcmtnet/pcmtnet/internal/text/words"
)

// notation is a way to write bytes as text.
type notation struct {
	name string
	// digit is the word for one of its characters, and bits what each holds.
	digit string
	bits  int
	// split cuts text into at least one piece, and refuses characters that do not belong.
	split func(text []byte, u Unit) ([]piece, error)
	// decode takes the digits of one piece.
	decode func(digits []byte) ([]byte, error)
}

// piece is digits that the text sets apart from the others, by 0x or by padding.
type piece struct {
	line   int
	digits []byte
}

// pieces collects the pieces of a text.
type pieces struct {
	list []piece
	// least is the digits of one unit.
	least int
}

// add continues the last piece, unless the digits stand apart. It returns false once a piece has
// ended short, which join will refuse, so that a file of tiny pieces takes no memory.
func (p *pieces) add(line int, digits []byte, apart bool) bool {
	if last := len(p.list) - 1; last >= 0 && !apart {
		p.list[last].digits = append(p.list[last].digits, digits...)
		return true
	}
	p.list = append(p.list, piece{line, slices.Clip(digits)})
	return len(p.list) == 1 || len(p.list[len(p.list)-2].digits) >= p.least
}

type alphabet [256]bool

func newAlphabet(characters string) (a alphabet) {
	for _, c := range []byte(characters) {
		a[c] = true
	}
	return a
}

// check refuses the first character of a word that is not in the alphabet.
func (a *alphabet) check(word []byte, line int, notationName string) error {
	for i, c := range word {
		if !a[c] {
			return fmt.Errorf("this is %s text, but line %d has %.1q; remove all that is not %[1]s", notationName, line, word[i:])
		}
	}
	return nil
}

// notationsOf returns those that nearly all characters fit, the likelier first.
func notationsOf(text []byte) []notation {
	var all, spaces, zeros, inHex, inBase64 int
	for line := range bytes.Lines(text) {
		for _, c := range bytes.TrimSpace(line) {
			all++
			if isSpace(c) {
				spaces++
			}
			if c == 'A' {
				zeros++
			}
			if hexDigits[c] {
				inHex++
			}
			if base64Digits[c] || c == '=' {
				inBase64++
			}
		}
	}
	// Spaces and 0x may come before every byte of hex.
	visible := all - spaces
	inHex += bytes.Count(text, []byte("0x"))
	reaches := func(part, whole, percent int) bool {
		return part > 0 && float64(part) >= float64(whole)*float64(percent)/100
	}
	switch {
	case reaches(zeros, visible, 90):
		return []notation{base64Notation, hexNotation}
	case reaches(inHex, visible, 90):
		return []notation{hexNotation, base64Notation}
	case reaches(inBase64, all, 95):
		// Only its spaces tell prose from base64.
		return []notation{base64Notation}
	}
	return nil
}

// join decodes the pieces. If there are several, each must be whole units, or the later ones would shift.
func (n notation) join(pieces []piece, u Unit) (content []byte, err error) {
	for _, p := range pieces {
		decoded, err := n.decode(p.digits)
		whole := len(decoded) > 0 && len(decoded)%u.Size == 0
		switch {
		case len(pieces) > 1 && (err != nil || !whole):
			return nil, fmt.Errorf("line %d starts %s", p.line, n.describe(p.digits, u))
		case err != nil || len(decoded) == 0:
			return nil, fmt.Errorf("this is %s", n.describe(p.digits, u))
		}
		content = append(content, decoded...)
	}
	return content, nil
}

// digitsOf is the digits that so many bytes take, without padding.
func (n notation) digitsOf(size int) int { return (8*size + n.bits - 1) / n.bits }

// describe says how far some digits are from whole units.
func (n notation) describe(digits []byte, u Unit) string {
	units := len(digits) * n.bits / 8 / u.Size
	rest := len(digits) - n.digitsOf(units*u.Size)
	var amounts []string
	if units > 0 {
		amounts = append(amounts, Count(units, u.Name))
	}
	if rest > 0 || units == 0 {
		amounts = append(amounts, Count(rest, n.digit))
	}
	return fmt.Sprintf("%s text of %s; a %s has %s", n.name, words.And(amounts), u.Name, Count(n.digitsOf(u.Size), n.digit))
}

// Count is words.Plural with separators between thousands.
func Count(count int, noun string) string {
	_, plural, _ := strings.Cut(words.Plural(count, noun), " ")
	return humanize.Comma(int64(count)) + " " + plural
}
