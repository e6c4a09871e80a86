package sharefile_test

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"

	"github.com/pcmtnet/pcmtnet/internal/coding/sharefile"
)

const size = 128

var unit = sharefile.Unit{Name: "blob", Size: size}

// check is like that of real blobs, which hex digits pass too.
func check(payload []byte) error {
	if len(payload) == 0 || len(payload)%size > 0 {
		return errors.New("cut short")
	}
	for element := range slices.Chunk(payload, 32) {
		if element[0] > 0x73 {
			return errors.New("outside the field")
		}
	}
	return nil
}

var reader = sharefile.Reader{
	Unit: unit, Check: check,
	FromContainer: func([]byte) ([]byte, error) { return nil, nil },
	FromJSON: func(values []*sharefile.Value) (payload []byte, err error) {
		for _, v := range values {
			list := v.Field("all_blobs")
			if list == nil {
				return nil, v.Lacks("give all_blobs")
			}
			for _, item := range list.Items {
				blob, err := item.Bytes(unit)
				if err != nil {
					return nil, err
				}
				payload = append(payload, blob...)
			}
		}
		return payload, nil
	},
}

func someBlobs(seed byte, count int) []byte {
	payload := make([]byte, count*size)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(payload) // it never fails
	for element := range slices.Chunk(payload, 32) {
		element[0] = 0
	}
	return payload
}

func each(payload []byte, size int, encode func([]byte) string, between string) string {
	var parts []string
	for part := range slices.Chunk(payload, size) {
		parts = append(parts, encode(part))
	}
	return strings.Join(parts, between)
}

func wrap(text string, width int) string {
	return each([]byte(text), width, func(line []byte) string { return string(line) }, "\n") + "\n"
}

var (
	inHex    = hex.EncodeToString
	inBase64 = base64.StdEncoding.EncodeToString
)

func with0x(content []byte) string { return "0x" + inHex(content) }

func forms(payload []byte) map[string]string {
	return map[string]string{
		"hex":                     inHex(payload),
		"0x":                      with0x(payload) + "\n",
		"upper case":              strings.ToUpper(with0x(payload)),
		"wrapped hex":             wrap(inHex(payload), 60),
		"wrapped inside of bytes": wrap(with0x(payload), 75),
		"a blob a line":           each(payload, size, inHex, "\n"),
		"0x and blank lines":      "\n  " + each(payload, size, with0x, " \n\n  "),
		"blobs on one line":       each(payload, size, with0x, " "),
		"each wrapped":            each(payload, size, func(blob []byte) string { return wrap(with0x(blob), 60) }, ""),
		"spaced bytes":            wrap(each(payload, 1, inHex, " "), 48),
		"base64":                  inBase64(payload),
		"wrapped base64":          wrap(inBase64(payload), 76),
		"padding on its own line": wrap(inBase64(payload), 171),
		"indented base64":         strings.ReplaceAll(wrap(inBase64(payload), 64), "\n", "\n        "),
		"base64 a line":           each(payload, size, inBase64, "\n"),
		"base64 joined":           each(payload, size, inBase64, ""),
		"base64 for URLs":         each(payload, size, base64.RawURLEncoding.EncodeToString, "\n"),
		"JSON of hex":             `{"allBlobs": ["` + each(payload, size, with0x, "\",\n\"") + `"]}`,
		"JSON lines of base64":    `{"all_blobs": ["` + each(payload, size, inBase64, "\"]}\n{\"all_blobs\": [\"") + "\"]}\n",
	}
}

func TestEveryFormGivesTheSameBytes(t *testing.T) {
	encodings := []encoding.Encoding{
		encoding.Nop, unicode.UTF8BOM, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
	}
	for count := 1; count <= 6; count++ {
		for _, payload := range [][]byte{someBlobs(1, count), make([]byte, count*size)} {
			for name, text := range forms(payload) {
				for _, lineEnd := range []string{"\n", "\r\n", "\r"} {
					for _, e := range encodings {
						file, _ := e.NewEncoder().Bytes([]byte(strings.ReplaceAll(text, "\n", lineEnd)))
						if got, err := reader.Read(file); err != nil || !bytes.Equal(got, payload) {
							t.Fatalf("%d blobs as %s, with %q in %v: %d bytes, %v", count, name, lineEnd, e, len(got), err)
						}
					}
				}
			}
		}
	}
}

func TestRawBytesStayAsTheyAre(t *testing.T) {
	for name, file := range map[string]string{
		"random":             string(someBlobs(1, 3)),
		"zeros":              string(make([]byte, size)),
		"hex inside of them": strings.Repeat("\x00"+strings.Repeat("7", 31), 8),
		"prose":              strings.Repeat("a blob, whose elements start low", 8),
		"prose, then digits": strings.Repeat("a blob, whose elements start low", 4) + strings.Repeat("0123456789abcdef", 8),
		"a mark of gzip":     "\x1f\x8b\x08" + string(make([]byte, size-3)),
		"cut short":          string(someBlobs(1, 2)[:200]),
		"empty":              "",
	} {
		if got, err := reader.Read([]byte(file)); err != nil || string(got) != file {
			t.Errorf("%s: %d bytes, %v", name, len(got), err)
		}
	}
}

func TestWhatIsDamagedOrUnreadIsRefusedWithItsCause(t *testing.T) {
	two := someBlobs(2, 2)
	digits := inHex(two)
	var zipped bytes.Buffer
	packer := gzip.NewWriter(&zipped)
	if _, err := packer.Write(two); err != nil || packer.Close() != nil {
		t.Fatal(err)
	}
	for _, c := range [][2]string{
		{digits[:256+17], "this is hex text of 1 blob and 17 digits; a blob has 256 digits"},
		{digits[:size], "hex text of 128 digits; a blob has 256 digits (if its characters are themselves the blobs, write them as hex)"},
		{digits[:99] + "?" + digits[100:], `line 1 has "?"`},
		{digits[:99] + "O" + digits[100:], `line 1 has "O"`},
		{"# blobs\n" + digits, `line 1 has "#"`},
		{digits[:254] + "\n" + digits[254:], "line 1 starts hex text of 254 digits"},
		{each(two, 64, with0x, "\n"), "line 1 starts hex text of 128 digits"},
		{each(two, 2, inHex, " "), "line 1 has a group of 4 digits, as a dump has"},
		{"ff" + digits[2:], "read as hex, outside the field"},
		{inBase64(two)[:200], "base64 text of 1 blob and 29 characters; a blob has 171 characters"},
		{inBase64(two[:127]) + "\n" + inBase64(two[127:]), "line 1 starts base64 text of 170 characters"},
		{inBase64(two)[:100] + "*" + inBase64(two)[101:], `this is base64 text, but line 1 has "*"`},
		{"<html>\n<h1>404 Not Found</h1>", `text that starts "<html>", and neither hex, base64 nor JSON`},
		{zipped.String(), "compressed with gzip, which is not read; unpack it with gunzip"},
		{inBase64(zipped.Bytes()), "read as base64, this is compressed with gzip"},
		{"\xff\x06\x00\x00sNaPpY\x00\x01", "compressed with snappy"},
		{`["` + digits[:size-2], "JSON that is cut short"},
		{"{\n\"all_blobs\": [,]}", "JSON that cannot be read, at line 2"},
		{`{"all_blobs": []}]`, "JSON that cannot be read"},
		{`{"all_blobs": [], "allBlobs": []}`, `the key "allBlobs" comes twice`},
		{`{"all_blobs": ["0x00"]}`, "the JSON at .all_blobs[0] is hex text of 2 digits; a blob has 256 digits"},
		{`{"all_blobs": []} {"all_blobs": [null]}`, "the JSON at .[1].all_blobs[0] is null"},
		{`{"all_blobs": ["0xno"]}`, "neither valid hex nor base64"},
		{`{"error": {"code": 1, "message": "not\u001b found"}}`, `is a node's error, "not\x1b found"`},
		{"// saved\n[\"" + digits + "\"]", `this looks like JSON, but starts "// saved"`},
		{`{"other": 1}`, `this JSON has keys such as "other"; give all_blobs`},
		{strings.Repeat("[", 1000), "nested more than 32 deep"},
		{"[" + strings.Repeat("0,", 100_000) + "0]", "too many short values"},
	} {
		if got, err := reader.Read([]byte(c[0])); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%.30q: %d bytes, %v; want %s", c[0], len(got), err, c[1])
		}
	}
}

// Text that lost or gained a character must never pass as the raw blobs that its characters make.
func TestDamagedTextIsNeverTakenAsRawBytes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		payload := someBlobs(rapid.Byte().Draw(t, "seed"), rapid.IntRange(4, 8).Draw(t, "blobs"))
		file := []byte(rapid.SampledFrom([]string{inHex(payload), wrap(inHex(payload), 63)}).Draw(t, "text"))
		file = file[:len(file)/size*size]
		file[rapid.IntRange(4, len(file)-1).Draw(t, "place")] = rapid.Byte().Draw(t, "damage")
		if got, err := reader.Read(file); err == nil && len(got) > len(payload) {
			t.Fatalf("%d bytes were read as %d", len(payload), len(got))
		}
	})
}

func FuzzRead(f *testing.F) {
	for _, text := range forms(someBlobs(1, 2)) {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		before := bytes.Clone(file)
		sharefile.Decode(file, check)
		payload, err := reader.Read(file)
		if !bytes.Equal(file, before) {
			t.Fatal("the file was changed")
		}
		if err != nil {
			if strings.ContainsAny(err.Error(), "\x1b\n\r") {
				t.Fatalf("the error %q has control characters", err)
			}
			return
		}
		if check(payload) != nil {
			return
		}
		if again, err := reader.Read(fmt.Appendf(nil, "0x%x", payload)); err != nil || !bytes.Equal(again, payload) {
			t.Fatalf("written as hex, it gives %x, %v", again, err)
		}
	})
}
