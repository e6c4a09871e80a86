package engine

import (
	"encoding/binary"
	"encoding/hex"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mathext/prng"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
)

func fileCase(name string, sets ...string) *scenario.Scenario {
	return must(scenario.LoadFile(attacks.Registry(), "testdata/files/"+name+".yaml", sets))
}

// pythonsBlob has a zero and random.randbytes(31) in each element, after random.seed(1).
func pythonsBlob() (blob []byte) {
	twister := prng.NewMT19937()
	twister.SeedFromKeys([]uint32{1})
	for range 4096 {
		element := []byte{0}
		for range 7 {
			element = binary.LittleEndian.AppendUint32(element, twister.Uint32())
		}
		element = binary.LittleEndian.AppendUint32(element, twister.Uint32()>>8)
		blob = append(blob, element[:32]...)
	}
	return blob
}

func TestABlobInHexIsOneBlob(t *testing.T) {
	t.Parallel()
	const want = "a65952d6b3cf6b39cd37c8c02b08b1d7a67f79251535e8a52b15c830822725b584293f01eeb0d18161ce8cd326c92691"
	s := fileCase("blob-as-hex", sharesFile(t, hex.AppendEncode(nil, pythonsBlob())))
	if result := play(t, s, onModel); !slices.Equal(result.Phases[0].Commitments, []string{want}) || result.Tree.SymbolSize != 2048 {
		t.Errorf("commitments %v in %+v", result.Phases[0].Commitments, result.Tree)
	}
}

func TestASquareInJSONHasItsDataRoot(t *testing.T) {
	t.Parallel()
	const want = "d6b46bec263ffadd068b4cc3258acd351e4a39ef7e4e73b5ca91809ee316a37b"
	for _, tree := range []string{"tree={scheme: celestia}", "tree={scheme: celestia, auto: true}"} {
		for _, on := range []Options{onDiscrete, onModel} {
			if result := play(t, fileCase("square-as-json", tree), on); !slices.Equal(result.Phases[0].Commitments, []string{want}) || result.Tree.K != 1 {
				t.Errorf("%s on %s: commitments %v in %+v", tree, on.Engine, result.Phases[0].Commitments, result.Tree)
			}
		}
	}
}

// Twins and corrupt blocks are made from the shares, not from their text.
func TestAttacksOnAFileOfTextAreThoseOnItsBytes(t *testing.T) {
	t.Parallel()
	inHex := sharesFile(t, hex.AppendEncode(nil, must(os.ReadFile("testdata/square.shares"))))
	got := play(t, parse(t, ofShares, inHex), onDiscrete)
	want := play(t, parse(t, ofShares), onDiscrete)
	mustAgree(t, got, play(t, parse(t, ofShares), onModel))
	for i, phase := range got.Phases {
		if !slices.Equal(phase.Commitments, want.Phases[i].Commitments) {
			t.Errorf("phase %d: commitments %v, want %v", i, phase.Commitments, want.Phases[i].Commitments)
		}
	}
}

func TestAFileOfAnotherSchemeNamesThatScheme(t *testing.T) {
	mustBeRefused(t, fileCase("square-as-json", "tree.scheme=peerdas"), onModel, "With tree.scheme set to celestia, the file would play")
}

func TestSharesThatAreTextGetANote(t *testing.T) {
	prose := sharesFile(t, []byte(strings.Repeat("words, and more.", 32)))
	if notes := prepare(t, parse(t, ofShares, prose, "custody={groups: 4, per_node: 1}"), onModel).Plan.Notes; !strings.Contains(strings.Join(notes, "\n"), "are plain text") {
		t.Errorf("the notes are %q", notes)
	}
}

func TestALatencyFromAFloatIsRounded(t *testing.T) {
	t.Parallel()
	result := play(t, fileCase("latency-from-a-float"), onDiscrete)
	mustPass(t, result)
	if result.Phases[0].Times.Header.Max != 40.3 {
		t.Errorf("headers came after %+v", result.Phases[0].Times.Header)
	}
}
