//go:build e2e

package e2e

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/scheme/celestia"
)

const ofAFile = `
seed: 1
tree: {scheme: %s}
payload: {shares: block}
nodes: {light: 4, full: 1}
sampling: {count: 8}
phases: [{expect: {accepted: 4, decoded: 1}}]`

func realInput(t *testing.T, name string) []byte {
	content, err := os.ReadFile(realFiles(t, "inputs/"+name))
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func decoded[T any](t *testing.T, text []byte) (value T) {
	t.Helper()
	if err := json.Unmarshal(text, &value); err != nil {
		t.Fatalf("%v\n%.500s", err, text)
	}
	return value
}

func withFile(t *testing.T, scheme string, content []byte) workplace {
	w := workplace{t: t, dir: t.TempDir()}
	w.write("file.yaml", fmt.Appendf(nil, ofAFile, scheme))
	w.write("block", content)
	return w
}

func (w workplace) wantCommitments(want []string, args ...string) {
	w.t.Helper()
	result := decoded[report.Report](w.t, w.must("pcmtnet", append([]string{"run", "--json"}, args...)...))
	if got := result.Phases[0].Commitments; len(want) == 0 || !slices.Equal(got, want) {
		w.t.Errorf("%v: commitments %v, and the file has %v", args, got, want)
	}
}

// realSquare returns an extended square, its header, and the data root of that.
func realSquare(t *testing.T) (square, header []byte, dataRoot []string) {
	header = realInput(t, "celestia/dah.json")
	roots := decoded[struct {
		Rows    [][]byte `json:"row_roots"`
		Columns [][]byte `json:"column_roots"`
	}](t, header)
	root := celestia.DataRoot(slices.Concat(slices.Concat(roots.Rows, roots.Columns)...))
	return realInput(t, "celestia/eds.json"), header, []string{hex.EncodeToString(root[:])}
}

func TestRealFilesPlayWithTheirOwnCommitments(t *testing.T) {
	sidecars := realInput(t, "ethereum/goerli-7422094-blob-sidecars.json")
	type sidecar struct {
		Commitment string `json:"kzg_commitment"`
	}
	var listed []string
	for _, s := range decoded[struct{ Data []sidecar }](t, sidecars).Data {
		listed = append(listed, strings.TrimPrefix(s.Commitment, "0x"))
	}
	withFile(t, "peerdas", sidecars).wantCommitments(listed, "file.yaml")

	// The only commitment follows three offsets.
	bundle := realInput(t, "ethereum/blobs-bundle.ssz")
	withFile(t, "peerdas", bundle).wantCommitments([]string{hex.EncodeToString(bundle[12:][:48])}, "file.yaml")

	square, header, dataRoot := realSquare(t)
	withFile(t, "celestia", square).wantCommitments(dataRoot, "file.yaml")
	withFile(t, "celestia", slices.Concat(square, header)).wantCommitments(dataRoot, "file.yaml")
}

func TestRealFilesThatCannotPlayAreRefusedWithTheirCause(t *testing.T) {
	square, header, _ := realSquare(t)
	sidecars := realInput(t, "ethereum/goerli-7422094-blob-sidecars.json")
	bundle := realInput(t, "ethereum/blobs-bundle.ssz")
	bundle[len(bundle)-1] ^= 1
	for want, w := range map[string]workplace{
		"a blob transaction in RLP":       withFile(t, "peerdas", realInput(t, "ethereum/blob-transaction-0.rlp")),
		"but none of its shares":          withFile(t, "celestia", header),
		".data[0].kzg_commitment is aacc": withFile(t, "peerdas", bytes.Replace(sidecars, []byte("0x001611aa"), []byte("0x001611ab"), 1)),
		"blobs bundle, it lists a41e39f2": withFile(t, "peerdas", bundle),
		"is not the parity":               withFile(t, "celestia", bytes.Replace(square, []byte("dnZ2dnZ2"), []byte("dnZ2dnZ3"), 1)),
		"tree.scheme set to celestia":     withFile(t, "peerdas", square),
	} {
		if output, status := w.run("pcmtnet", "run", "file.yaml"); status != 2 || !strings.Contains(output, want) {
			t.Errorf("status %d, want %q in:\n%s", status, want, output)
		}
	}
}

func TestEveryCommandReadsASquareInJSON(t *testing.T) {
	square, _, dataRoot := realSquare(t)
	w := withFile(t, "celestia", square)
	digest := fmt.Sprintf("%x", sha256.Sum256(square))

	w.wantCommitments(dataRoot, "file.yaml", "--out", "saved")
	wantOutput(t, string(w.read("saved/report.json")), digest)
	w.wantCommitments(dataRoot, "saved/scenario.yaml")
	wantOutput(t, string(w.must("pcmtnet", "sweep", "file.yaml", "--vary=sampling.count=4,8", "--json")), digest)
	wantOutput(t, string(w.must("pcmtnet", "design", "file.yaml")), "for a block of 8 KiB")

	w.must("pcmtnet", "init", "file.yaml")
	wantOutput(t, string(w.must("pcmtnet", "init", "file.yaml")), "already holds")
	// The network's directory has its own copy.
	if err := os.Remove(w.path("block")); err != nil {
		t.Fatal(err)
	}
	observer := w.start("pcmtnet", "observe", "--http=127.0.0.1:0")
	reporting := "--observer=" + observer.url()
	producer := "--producer=" + w.start("producer", anyPort, reporting).addr()
	w.start("fullnode", anyPort, reporting, producer)
	awaitReport(t, observer.url(), "a decoded block", func(r *report.Report) error {
		phase := r.Phases[0]
		return unless(phase.Full.Decoded == 1 && slices.Equal(phase.Commitments, dataRoot), "%+v", phase.Figures)
	})
}
