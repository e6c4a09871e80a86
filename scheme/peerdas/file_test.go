package peerdas

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"testing"
)

// The commitments are those of Ethereum's test vectors, and the hash is what transactions with an empty blob carry.
const (
	ofZeros     = "c00000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000"
	ofTwos      = "a572cbea904d67468808c8eb50a9450c9721db309128012543902d0ac358a62ae28f75bb8f1c7c42c39a8c5529bf0f4e"
	hashOfZeros = "010657f37554c781402a22917dee2f75def7ab966d7b770905398eba3c444014"
)

var (
	zeros = make([]byte, blobSize)
	twos  = bytes.Repeat(append(make([]byte, elementSize-1), 2), blobSize/elementSize)
	both  = slices.Concat(zeros, twos)

	placeholders = strings.NewReplacer(
		"ZEROS", `"0x`+hex.EncodeToString(zeros)+`"`, "TWOS", `"0x`+hex.EncodeToString(twos)+`"`, "BASE64", `"`+base64.StdEncoding.EncodeToString(twos)+`"`,
		"C0", `"0x`+ofZeros+`"`, "C2", `"0x`+ofTwos+`"`, "H0", `"0x`+hashOfZeros+`"`)
)

func inJSON(text string) []byte { return []byte(placeholders.Replace(text)) }

func bundle(blobs []byte, proofs int, commitments ...string) []byte {
	listed := get(hex.DecodeString(strings.Join(commitments, "")))
	var head []byte
	for _, offset := range []int{12, 12 + len(listed), 12 + len(listed) + 48*proofs} {
		head = binary.LittleEndian.AppendUint32(head, uint32(offset))
	}
	return slices.Concat(head, listed, make([]byte, 48*proofs), blobs)
}

func sidecar(index uint64, blob []byte, commitment string) []byte {
	const size = 131_928
	points := get(hex.DecodeString(commitment + ofZeros))
	start := slices.Concat(binary.LittleEndian.AppendUint64(nil, index), blob, points)
	return append(start, make([]byte, size-len(start))...)
}

func TestBlobsAreReadInEveryForm(t *testing.T) {
	sidecars := slices.Concat(sidecar(0, zeros, ofZeros), sidecar(1, twos, ofTwos))
	for name, file := range map[string][]byte{
		"raw":    both,
		"hex":    hex.AppendEncode(nil, both),
		"base64": base64.StdEncoding.AppendEncode(nil, both),

		"blob_sidecars":    inJSON(`{"version": "deneb", "data": [{"index": "0", "blob": ZEROS, "kzg_commitment": C0}, {"index": "1", "blob": TWOS, "kzg_commitment": C2}]}`),
		"out of order":     inJSON(`[{"index": 3, "blob": TWOS, "kzgCommitment": C2}, {"index": 1, "blob": ZEROS, "versioned_hash": H0}]`),
		"of two blocks":    inJSON(`{"index": "0", "blob": ZEROS} {"index": "0", "blob": TWOS}`),
		"blobs":            inJSON(`{"execution_optimistic": false, "finalized": true, "data": [ZEROS, TWOS]}`),
		"a bare list":      inJSON(`[ZEROS, BASE64]`),
		"strings in lines": inJSON("ZEROS\nTWOS\n"),
		"getPayload":       inJSON(`{"id": 1, "result": {"executionPayload": {}, "blobsBundle": {"commitments": [C0, C2], "proofs": [], "blobs": [ZEROS, TWOS]}}}`),
		"two bundles":      inJSON(`[{"blobs": [ZEROS], "blobVersionedHashes": [H0]}, {"commitments": [C2], "blobs": [TWOS]}]`),
		"block contents":   inJSON(`{"data": {"block": {"body": {"blob_kzg_commitments": [C0, C2]}}, "blobs": [ZEROS, TWOS]}}`),

		"a bundle":                bundle(both, 2, ofZeros, ofTwos),
		"a bundle of cell proofs": bundle(both, 256, ofZeros, ofTwos),
		"a bundle in hex":         fmt.Appendf(nil, "0x%x\n", bundle(both, 2, ofZeros, ofTwos)),
		"sidecars":                sidecars,
		"sidecars in a container": slices.Concat([]byte{4, 0, 0, 0}, sidecars),
		"sidecars out of order":   slices.Concat(sidecar(1, twos, ofTwos), sidecar(0, zeros, ofZeros)),
	} {
		if got, err := (Keys{}).ReadShares(file); err != nil || !bytes.Equal(got, both) {
			t.Errorf("%s: %d bytes, %v", name, len(got), err)
		}
	}
}

// These characters are hex digits and valid raw blobs too.
func TestBase64OfEmptyBlobsIsTakenForNothingElse(t *testing.T) {
	three := make([]byte, 3*blobSize)
	if got, err := (Keys{}).ReadShares(base64.StdEncoding.AppendEncode(nil, three)); err != nil || !bytes.Equal(got, three) {
		t.Errorf("%d bytes, %v", len(got), err)
	}
}

func TestAFileThatIsWrongOrUnreadIsRefusedWithItsCause(t *testing.T) {
	transaction := slices.Concat([]byte{3, 0xfa, 2, 0, 0}, zeros)
	columnSidecar := binary.LittleEndian.AppendUint32(make([]byte, 8), 356)
	for want, file := range map[string][]byte{
		"this is hex text of 1 blob and 17 digits; a blob has 262,144 digits": hex.AppendEncode(nil, both)[:2*blobSize+17],

		".data[1].kzg_commitment is " + ofZeros + ", but the commitment of blob 1 is " + ofTwos: inJSON(`{"data": [{"blob": ZEROS}, {"blob": TWOS, "kzg_commitment": C0}]}`),

		".commitments[0] is " + ofTwos:                   inJSON(`{"commitments": [C2, C0], "blobs": [ZEROS, TWOS]}`),
		".block.blob_kzg_commitments[0] is " + ofTwos:    inJSON(`{"block": {"blob_kzg_commitments": [C2]}, "blobs": [ZEROS]}`),
		"but the versioned hash of blob 0 is":            inJSON(`{"blob": TWOS, "versionedHash": H0}`),
		".commitments has a length of 1, for 2 blobs":    inJSON(`{"commitments": [C0], "blobs": [ZEROS, TWOS]}`),
		".commitment is hex text of 2 digits":            inJSON(`{"blob": ZEROS, "commitment": "0xc0"}`),
		".result[1] is null":                             inJSON(`{"result": [{"blob": ZEROS}, null]}`),
		`has both "blobs" and "data"`:                    inJSON(`{"data": [ZEROS], "blobs": [TWOS]}`),
		"a block without blobs has nothing to sample":    inJSON(`{"data": []}`),
		"read as JSON, blob 0 is outside the field":      inJSON(`["0x` + strings.Repeat("ff", blobSize) + `"]`),
		".data[0] is a data column sidecar":              inJSON(`{"data": [{"index": "0", "column": [], "kzg_commitments": []}]}`),
		`is a node's error, "Block not found"`:           inJSON(`{"code": 404, "message": "Block not found"}`),
		"SSZ blobs bundle, it lists " + ofZeros:          bundle(twos, 1, ofZeros),
		"with 2 commitments and 131,072 bytes of blobs":  bundle(twos, 2, ofTwos, ofZeros),
		"SSZ blob sidecars, it lists " + ofTwos:          sidecar(0, zeros, ofTwos),
		"sidecar 0 is cut short":                         sidecar(0, twos, ofTwos)[:blobSize+500],
		"read as hex, this is a blob transaction in RLP": hex.AppendEncode(nil, transaction),
		"SSZ of data column sidecars":                    columnSidecar,
		"compressed with snappy":                         append(binary.AppendUvarint(nil, 131_928), 0, 0, 0xfe, 1, 0),
	} {
		if got, err := (Keys{}).ReadShares(file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%d bytes, %v; want %s", len(got), err, want)
		}
	}
}

// The fuzzer writes short files, in which a word or a byte stands for a whole blob.
func FuzzReadShares(f *testing.F) {
	f.Add([]byte(`{"data": [{"index": "1", "blob": ZEROS, "kzg_commitment": C0}, {"index": "0", "blob": ZEROS}]}`))
	f.Add([]byte(`{"result": {"blobsBundle": {"commitments": [C0], "blobs": [ZEROS]}}} [{"blob": ZEROS, "versioned_hash": H0}]`))
	f.Add(bundle([]byte("\xb1"), 1, ofZeros))
	f.Add(bytes.Replace(sidecar(1, zeros, ofZeros)[1:], zeros, []byte("\xb1"), 1))
	f.Add([]byte("\x03\xf8\x01\x00"))
	f.Fuzz(func(t *testing.T, short []byte) {
		if len(short) > 2000 {
			t.Skip()
		}
		file := bytes.Replace(inJSON(string(short)), []byte("\xb1"), zeros, 2)
		payload, err := Keys{}.ReadShares(file)
		if err != nil || bytes.Equal(payload, file) {
			return
		}
		if err := (Keys{}).CheckShares(payload); err != nil || len(payload) > len(file) {
			t.Fatalf("%d bytes were read as %d: %v", len(file), len(payload), err)
		}
	})
}
