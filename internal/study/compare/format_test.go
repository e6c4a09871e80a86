package compare

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/config/design"
	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/rs2d"
)

// sealedKeys are those of a user's scheme that is like PeerDAS, but for the cost.
type sealedKeys struct{}

func (sealedKeys) Fit(_ scheme.Spec, payloadBytes int) (scheme.Spec, error) {
	return scheme.Spec{K: 16, Rate: 0.25, SymbolSize: (payloadBytes/(16*64) + 1) * 64}, nil
}

func (sealedKeys) CheckShares([]byte) error { return nil }

// sealed cannot be miscoded, and lists the calls that a costly scheme cares about.
type sealed struct {
	scheme.Scheme
	calls *[]string
}

func (sealed) MaxProofSize() int                { return 0 }
func (sealed) Variables(int, scheme.Kind) []int { return nil }
func (sealed) Costs() scheme.Costs              { return scheme.Costs{Build: time.Second} }
func (s sealed) Prepare()                       { *s.calls = append(*s.calls, "Prepare") }

func (s sealed) Memoized() scheme.Scheme {
	*s.calls = append(*s.calls, "Memoized")
	return s
}

func (s sealed) Build(payload []byte) (scheme.Block, error) {
	*s.calls = append(*s.calls, "Build")
	return s.Scheme.Build(payload)
}

func compareSealed(t *testing.T, req Request) (c Comparison, calls []string) {
	t.Helper()
	r, err := registry.Builtin().With(registry.NewSchemeEntry("sealed", func(spec scheme.Spec, _ sealedKeys) (scheme.Scheme, error) {
		s, err := rs2d.New(spec)
		return sealed{s, &calls}, err
	}))
	must(t, err)
	c, err = NewRunner(r, func(string) {}).Compare(t.Context(), req)
	must(t, err)
	return c, slices.Compact(calls)
}

var smallShape = scheme.Spec{K: 4, Rate: 0.25, SymbolSize: 512}

func TestAFormatHoldsTheSamePayloadAsTheOthers(t *testing.T) {
	c, calls := compareSealed(t, request(smallShape, square, "celestia", "sealed"))
	// Four shares hold 2,048 bytes only without their framing.
	if len(c.Rows) != 3 || c.row(square).K != 4 || c.row("celestia").K != 16 || c.row("sealed").SymbolSize != 192 {
		t.Fatalf("got\n%s", c)
	}
	if !slices.Equal(calls, []string{"Prepare", "Build"}) {
		t.Errorf("the costly scheme got the calls %q", calls)
	}
	text := strings.Join(strings.Fields(c.String()), " ")
	for _, want := range []string{"proof sealed 0 B", "sealed " + design.NoProof, "celestia has one shape for this block, which fills 26%", "decode missing"} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, c)
		}
	}
}

func TestACostlySchemeRunsOnlyIfItIsNamed(t *testing.T) {
	req := request(smallShape, "celestia", "sealed")
	req.SkipCostly = true
	c, calls := compareSealed(t, req)
	if text := c.String(); len(c.Rows) != 1 || len(calls) > 0 || !strings.Contains(text, "--schemes celestia,sealed") || strings.Contains(text, "formulas") {
		t.Errorf("after the calls %q:\n%s", calls, c)
	}
}

func TestAFormatThatCannotHoldTheBlockIsLeftOut(t *testing.T) {
	c := mustCompare(t, request(scheme.Spec{K: 1, SymbolSize: 130_000}, "uncoded", "{peerdas: {max_blobs: 1}}"))
	if len(c.Skipped) != 1 || !strings.HasPrefix(c.Skipped[0].Reason, "--schemes: this block takes 2 blobs") {
		t.Errorf("got\n%s", c)
	}
}
