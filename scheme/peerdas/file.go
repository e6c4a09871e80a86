package peerdas

import (
	"crypto/sha256"
	"fmt"
	"slices"

	kzg "github.com/crate-crypto/go-eth-kzg"

	"github.com/pcmtnet/pcmtnet/internal/coding/parallel"
	"github.com/pcmtnet/pcmtnet/internal/coding/sharefile"
)

var blobUnit = sharefile.Unit{Name: "blob", Size: blobSize}

// ReadShares takes blobs as raw bytes, hex, base64, the JSON of a beacon node or of the engine
// API, or SSZ. It checks the commitments and versioned hashes that a file lists, but not its proofs.
func (k Keys) ReadShares(file []byte) ([]byte, error) {
	return sharefile.Reader{Unit: blobUnit, Check: k.CheckShares, FromJSON: fromJSON, FromContainer: fromContainer}.Read(file)
}

// checkBlobs bounds the work on a file's blobs before it begins.
func checkBlobs(payload []byte) error {
	if blobs := len(payload) / blobSize; blobs > mostBlobs {
		return fmt.Errorf("it has %d blobs, and peerdas has at most %d", blobs, mostBlobs)
	}
	return Keys{}.CheckShares(payload)
}

// commitmentsOf takes blobs that checkBlobs has passed.
func commitmentsOf(payload []byte) [][]byte {
	commitments := make([][]byte, len(payload)/blobSize)
	parallel.Each(len(commitments), blobWork, func(i int) {
		commitment, err := setUp().BlobToKZGCommitment((*kzg.Blob)(payload[i*blobSize:]), oneCore)
		must(err)
		commitments[i] = commitment[:]
	})
	return commitments
}

// versionedHash is what a transaction knows a blob by (EIP-4844).
func versionedHash(commitment []byte) []byte {
	const version = 1
	hash := sha256.Sum256(commitment)
	hash[0] = version
	return hash[:]
}

// inBlockOrder sorts the blobs of sidecars by their indices. If one comes twice,
// they are of several blocks, and keep the order of the file.
func inBlockOrder(payload []byte, indices []uint64) []byte {
	sorted := slices.Compact(slices.Sorted(slices.Values(indices)))
	if len(sorted) < len(indices) || slices.IsSorted(indices) {
		return payload
	}
	ordered := make([]byte, 0, len(payload))
	for _, index := range sorted {
		ordered = append(ordered, payload[slices.Index(indices, index)*blobSize:][:blobSize]...)
	}
	return ordered
}
