package registry

import (
	"bytes"
	"errors"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/scheme"
)

// quads is a user's Format whose shares are any four bytes.
type quads struct{ scheme.Format }

func (quads) CheckShares(payload []byte) error {
	if len(payload)%4 > 0 {
		return errors.New("a share is cut short")
	}
	return nil
}

// shouted has files of its own.
type shouted struct{ quads }

func (shouted) ReadShares(file []byte) ([]byte, error) {
	if len(file) == 0 {
		panic("no file")
	}
	return bytes.ToUpper(file), nil
}

func TestAUsersFormatMisreadsNoFile(t *testing.T) {
	for _, c := range []struct {
		format              scheme.Format
		file, want, refusal string
	}{
		{quads{}, "\x00\x01\x02\x03", "\x00\x01\x02\x03", ""},
		{quads{}, "its own text", "its own text", ""},
		{quads{}, "0x00010203\n", "\x00\x01\x02\x03", ""},
		{quads{}, "AAECAw==\n", "\x00\x01\x02\x03", ""},
		{quads{}, "00010203", "", "this is hex text, and the scheme takes both"},
		{quads{}, `{"shares": 1}`, "", "this is text, but no hex or base64"},
		{quads{}, "\x1f\x8b\x08\x00\x00", "", "compressed with gzip"},
		{quads{}, "\x00\x01\x02", "", "a share is cut short"},
		{shouted{}, "abcdef01", "ABCDEF01", ""},
		{shouted{}, "abc", "", "a share is cut short"},
		{shouted{}, "", "", `the scheme "own" failed: its ReadShares`},
	} {
		got, err := guardedFormat{inner: c.format, name: "own"}.readShares([]byte(c.file))
		if string(got) != c.want || (err == nil) != (c.refusal == "") || err != nil && !strings.Contains(err.Error(), c.refusal) {
			t.Errorf("%T, %q: got %q, %v; want %q, %s", c.format, c.file, got, err, c.want, c.refusal)
		}
	}
}
