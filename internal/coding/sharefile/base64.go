package sharefile

import (
	"bytes"
	"encoding/base64"
)

var (
	// base64Digits has both the standard alphabet and that for URLs.
	base64Digits   = newAlphabet("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/-_")
	base64Notation = notation{name: "base64", digit: "character", bits: 6, split: splitBase64, decode: decodeBase64}
)

// decodeBase64 takes digits without padding. Being strict about the spare bits notices some text that was cut.
func decodeBase64(digits []byte) ([]byte, error) {
	encoding := base64.RawStdEncoding
	if bytes.ContainsAny(digits, "-_") {
		encoding = base64.RawURLEncoding
	}
	return encoding.Strict().AppendDecode(nil, digits)
}

// splitBase64 ends a piece at its padding, or with each line if all are one unit without padding.
func splitBase64(text []byte, u Unit) ([]piece, error) {
	unitDigits := base64.RawStdEncoding.EncodedLen(u.Size)
	all := pieces{least: unitDigits}
	byLine := !bytes.Contains(text, []byte("=")) && allLinesHave(text, unitDigits)
	apart := true
	number := 0
	for line := range bytes.Lines(text) {
		number++
		for rest := bytes.TrimSpace(line); len(rest) > 0; {
			digits, after, padded := bytes.Cut(rest, []byte("="))
			if err := base64Digits.check(digits, number, "base64"); err != nil {
				return nil, err
			}
			// Wrapping may put the padding on a line of its own.
			if len(digits) > 0 && !all.add(number, digits, apart) {
				return all.list, nil
			}
			apart = padded || byLine
			rest = bytes.TrimLeft(after, "= \t")
		}
	}
	return all.list, nil
}

func allLinesHave(text []byte, width int) bool {
	for line := range bytes.FieldsSeq(text) {
		if len(line) != width {
			return false
		}
	}
	return true
}
