package peerdas

import (
	"bytes"
	"encoding/hex"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"go.yaml.in/yaml/v4"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/scheme"
)

type hexBytes []byte

func (h *hexBytes) UnmarshalText(text []byte) (err error) {
	*h, err = hex.AppendDecode(nil, bytes.TrimPrefix(text, []byte("0x")))
	return err
}

// vector is a case of Ethereum's consensus tests. Output is nil where the input is invalid.
type vector[Output any] struct {
	name  string
	Input struct {
		Blob                       hexBytes
		Commitments, Cells, Proofs []hexBytes
		Indices                    []int `yaml:"cell_indices"`
	}
	Output *Output
}

// extension is all cells of a blob, and then all proofs.
type extension [2][]hexBytes

func (e extension) batch() (batch []byte) {
	for i := range e[0] {
		batch = append(append(batch, e[0][i]...), e[1][i]...)
	}
	return batch
}

var moduleDir = sync.OnceValue(func() string {
	return strings.TrimSpace(string(get(exec.Command("go", "list", "-m", "-f", "{{.Dir}}", "github.com/crate-crypto/go-eth-kzg").Output())))
})

// vectors reads the official cases of one function, which the library's module carries.
func vectors[Output any](t *testing.T, function string, count int) (cases []vector[Output]) {
	for _, path := range get(filepath.Glob(filepath.Join(moduleDir(), "tests", function, "*", "*", "data.y*ml"))) {
		v := vector[Output]{name: filepath.Base(filepath.Dir(path))}
		must(yaml.Unmarshal(get(os.ReadFile(path)), &v))
		cases = append(cases, v)
	}
	if len(cases) != count {
		t.Fatalf("found %d cases of %s, not %d", len(cases), function, count)
	}
	return cases
}

func ofBlobs(count int) scheme.Scheme {
	return get(New(scheme.Spec{SymbolSize: count * cellSize, Shares: true}, Keys{}))
}

// known is a blob of the vectors, with what they give for it.
type known struct {
	blob, commitment []byte
	extension
}

func knownBlobs(t *testing.T) (all []known) {
	commitments := vectors[hexBytes](t, "blob_to_kzg_commitment", 11)
	for _, v := range vectors[extension](t, "compute_cells_and_kzg_proofs", 11) {
		i := slices.IndexFunc(commitments, func(c vector[hexBytes]) bool { return bytes.Equal(c.Input.Blob, v.Input.Blob) })
		if v.Output != nil {
			all = append(all, known{v.Input.Blob, *commitments[i].Output, *v.Output})
		} else if _, err := ofBlobs(1).Build(v.Input.Blob); err == nil || !strings.HasPrefix(err.Error(), "blob ") || commitments[i].Output != nil {
			t.Errorf("%s: got %v", v.name, err)
		}
	}
	return all
}

func TestOfficialVectors(t *testing.T) {
	t.Parallel()
	blobs := knownBlobs(t)
	t.Run("computing", func(t *testing.T) { computing(t, blobs) })
	t.Run("verifying", verifying)
	t.Run("recovering", func(t *testing.T) { recovering(t, blobs) })
}

// computing puts all valid blobs into one block, so it also tests how columns are laid out.
func computing(t *testing.T, blobs []known) {
	var payload, root, batch []byte
	for _, k := range blobs {
		payload, root = append(payload, k.blob...), append(root, k.commitment...)
	}
	for column := range columns {
		for part := range 2 {
			for _, k := range blobs {
				batch = append(batch, k.extension[part][column]...)
			}
		}
	}
	s := ofBlobs(7)
	block := get(s.Build(payload))
	if !bytes.Equal(block.Root(), root) || !bytes.Equal(get(block.Batch(sets.Upto(columns))), batch) {
		t.Fatal("the commitments, cells or proofs differ")
	}
	pool := get(s.NewPool(root))
	if err := pool.Add(sets.Upto(columns), batch); err != nil || !bytes.Equal(pool.Decode().Data, payload) {
		t.Errorf("the blobs do not come back: %v", err)
	}
}

// verifying sends each cell as a column of a block of one blob. A list that ends early leaves its part out.
func verifying(t *testing.T) {
	at := func(list []hexBytes, i int) []byte {
		if i < len(list) {
			return list[i]
		}
		return nil
	}
	for _, v := range vectors[bool](t, "verify_cell_kzg_proof_batch", 30) {
		for _, s := range []scheme.Scheme{ofBlobs(1), ofBlobs(1).(scheme.Costly).Memoized()} {
			in, valid := v.Input, true
			for i := range max(len(in.Commitments), len(in.Indices), len(in.Cells), len(in.Proofs)) {
				index := in.Indices[min(i, len(in.Indices)):min(i+1, len(in.Indices))]
				valid = valid && s.(scheme.BatchVerifier).VerifyBatch(at(in.Commitments, i), index, slices.Concat(at(in.Cells, i), at(in.Proofs, i))) == nil
			}
			if valid != (v.Output != nil && *v.Output) {
				t.Errorf("%s verifies: %t", v.name, valid)
			}
		}
	}
}

// recovering needs commitments and proofs, which these vectors lack. It takes those of the blob that shares the most cells.
func recovering(t *testing.T, blobs []known) {
	for _, v := range vectors[extension](t, "recover_cells_and_kzg_proofs", 17) {
		in := v.Input
		place := func(k known, i int) int {
			if i < len(in.Indices) && in.Indices[i] < columns && bytes.Equal(k.extension[0][in.Indices[i]], in.Cells[i]) {
				return in.Indices[i]
			}
			return slices.IndexFunc(k.extension[0], func(cell hexBytes) bool { return bytes.Equal(cell, in.Cells[i]) })
		}
		shared := func(k known) (count int) {
			for i := range in.Cells {
				if i < len(in.Indices) && place(k, i) == in.Indices[i] {
					count++
				}
				count += min(1, place(k, i)+1)
			}
			return count
		}
		k := slices.MaxFunc(blobs, func(a, b known) int { return shared(a) - shared(b) })
		var batch []byte
		for i, cell := range in.Cells {
			batch = slices.Concat(batch, cell, k.extension[1][max(0, place(k, i))])
		}
		pool := get(ofBlobs(1).NewPool(k.commitment))
		err := pool.Add(in.Indices, batch)
		if state := pool.Decode().State; (state == scheme.Decoded) != (v.Output != nil) {
			t.Errorf("%s ends as %s, after %v", v.name, state, err)
		} else if v.Output != nil && !bytes.Equal(get(pool.Batch(sets.Upto(columns))), v.Output.batch()) {
			t.Errorf("%s: the cells or proofs differ", v.name)
		}
	}
}
