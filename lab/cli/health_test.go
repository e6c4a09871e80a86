package cli

import (
	"strings"
	"testing"
)

func TestHealthRefusesPortZero(t *testing.T) {
	if status, _, stderr := runLine(t, "health 127.0.0.1:0"); status != 2 || !strings.Contains(stderr, "port 0 is for listening") {
		t.Errorf("status %d, %q", status, stderr)
	}
}
