package design

import (
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func fit(t *testing.T, req Request) (scheme.Spec, error) {
	t.Helper()
	r := registry.Builtin()
	chosen, err := r.ParseScheme("test", req.Scheme)
	if err != nil {
		t.Fatal(err)
	}
	return Fit(r.NewScheme, chosen.Format(), scheme.Spec{}, req)
}

func TestEveryFormatFitsAnyBlock(t *testing.T) {
	for _, name := range registry.Builtin().WithFormat() {
		for _, size := range []int{0, 1, 16_001, 130_000} {
			spec, err := fit(t, Request{Scheme: name, BlockSize: size})
			if err != nil {
				t.Fatalf("%s, %d bytes: %v", name, size, err)
			}
			if r := describe(t, spec, PaperGoal()); scheme.Spec(r.Shape) != spec || r.Capacity < size || r.Sampling.Detection < 0.99 {
				t.Errorf("%d bytes: %+v is described as\n%s", size, spec, r)
			}
		}
	}
}

func TestAFormatKeepsOnlyTheLimitsThatAreGiven(t *testing.T) {
	// The square has a side of 64, so 256 roots of 90 bytes.
	const block, root, proof = 1_000_000, 23_040, 73_220
	for want, req := range map[string]Request{
		"":                 {MaxRoot: root, MaxProof: proof},
		"23040 would work": {MaxRoot: root - 1},
		"73220 would work": {MaxProof: proof - 1},
	} {
		req.Scheme, req.BlockSize = "celestia", block
		if _, err := fit(t, req); (err == nil) != (want == "") || err != nil && !strings.HasSuffix(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", req, err, want)
		}
	}
}
