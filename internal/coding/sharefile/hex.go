package sharefile

import (
	"bytes"
	"encoding/hex"
	"fmt"
)

var (
	hexDigits   = newAlphabet("0123456789abcdefABCDEF")
	hexNotation = notation{name: "hex", digit: "digit", bits: 4, split: splitHex, decode: decodeHex}
)

func decodeHex(digits []byte) ([]byte, error) { return hex.AppendDecode(nil, digits) }

func cutHexPrefix(word []byte) (digits []byte, found bool) {
	if bytes.HasPrefix(word, []byte("0x")) || bytes.HasPrefix(word, []byte("0X")) {
		return word[2:], true
	}
	return word, false
}

// splitHex starts a piece at each 0x. Where a line is as long as a unit, each line is
// a piece too, so that a long one cannot make up for a short one.
func splitHex(text []byte, u Unit) ([]piece, error) {
	byLine := u.Size > 1 && hasLineOf(text, 2*u.Size)
	all := pieces{least: 2 * u.Size}
	number := 0
	for line := range bytes.Lines(text) {
		number++
		spaced := bytes.ContainsAny(bytes.TrimSpace(line), " \t")
		for word := range bytes.FieldsSeq(line) {
			digits, prefixed := cutHexPrefix(word)
			if err := hexDigits.check(digits, number, "hex"); err != nil {
				return nil, err
			}
			// Dump tools print offsets, and groups of bytes in either order.
			const widestGroup = 16
			oneByte := len(digits) == 2
			if spaced && !oneByte && len(digits) <= widestGroup {
				return nil, fmt.Errorf("this is hex text, but line %d has a group of %s, as a dump has; write the digits alone, as xxd -p does",
					number, Count(len(digits), "digit"))
			}
			apart := prefixed && !oneByte || byLine && !spaced
			if !all.add(number, digits, apart) {
				return all.list, nil
			}
		}
	}
	return all.list, nil
}

func hasLineOf(text []byte, width int) bool {
	for line := range bytes.Lines(text) {
		if len(bytes.TrimSpace(line)) >= width {
			return true
		}
	}
	return false
}
