package peerdas

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/coding/sharefile"
)

const (
	// offsetSize is that of the offset by which SSZ finds a list.
	offsetSize = 4
	// A blobs bundle is three lists: commitments, proofs and blobs.
	bundleHead = 3 * offsetSize

	// A blob sidecar is its index, blob, commitment and proof, a signed header, and 17 hashes that tie it to that.
	indexSize         = 8
	signedHeaderSize  = 208
	sidecarCommitment = indexSize + blobSize
	sidecarSize       = sidecarCommitment + 2*pointSize + signedHeaderSize + 17*32

	// A data column sidecar is its index, three lists, a signed header and 4 hashes.
	columnSidecarHead = indexSize + 3*offsetSize + signedHeaderSize + 4*32

	wantedBinary = "give the blobs as raw bytes, hex, a beacon node's JSON, or SSZ"
)

// fromContainer reads SSZ, and names Ethereum's other formats.
func fromContainer(content []byte) ([]byte, error) {
	switch {
	case isBundle(content):
		return fromBundle(content)
	case startsWithSidecar(content):
		return fromSidecars(content)
	case offsetAt(content, 0) == offsetSize && startsWithSidecar(content[offsetSize:]):
		// The list is the only field of a container.
		return fromSidecars(content[offsetSize:])
	case isTransaction(content):
		return nil, errors.New("this is a blob transaction in RLP, which is not read; " + wantedBinary)
	case offsetAt(content, indexSize) == columnSidecarHead || offsetAt(content, offsetAt(content, 0)+indexSize) == columnSidecarHead:
		return nil, errors.New("this is SSZ of data column sidecars, which are not read; " + wantedBinary)
	case isSnappyBlock(content):
		return nil, errors.New("this looks like SSZ that is compressed with snappy, which is not read; unpack it first")
	}
	return nil, nil
}

// offsetAt returns -1 where the content has none.
func offsetAt(content []byte, at int) int {
	if at < 0 || at > len(content)-offsetSize {
		return -1
	}
	return int(int32(binary.LittleEndian.Uint32(content[at:])))
}

func isBundle(content []byte) bool {
	proofs := offsetAt(content, offsetSize)
	blobs := offsetAt(content, 2*offsetSize)
	return offsetAt(content, 0) == bundleHead && bundleHead <= proofs && proofs <= blobs &&
		(proofs-bundleHead)%pointSize == 0 && (blobs-proofs)%pointSize == 0
}

func fromBundle(content []byte) ([]byte, error) {
	const format = "an SSZ blobs bundle"
	proofs := offsetAt(content, offsetSize)
	blobs := offsetAt(content, 2*offsetSize)
	count := (proofs - bundleHead) / pointSize
	if held := max(0, len(content)-blobs); blobs > len(content) || held%blobSize > 0 || held/blobSize != count {
		return nil, fmt.Errorf("this is %s with %s and %s of blobs; each takes a blob of %s, so fetch or copy it again",
			format, sharefile.Count(count, "commitment"), sharefile.Count(held, "byte"), sharefile.Count(blobSize, "byte"))
	}
	listed := slices.Collect(slices.Chunk(content[bundleHead:proofs], pointSize))
	return content[blobs:], checkListed(format, content[blobs:], listed)
}

// startsWithSidecar looks for a small index, and for the bit that marks a compressed point in the commitment and the proof.
func startsWithSidecar(content []byte) bool {
	const compressed = 0x80
	return len(content) > sidecarCommitment+pointSize && binary.LittleEndian.Uint64(content) < mostBlobs &&
		(len(content)%sidecarSize == 0 || len(content)%blobSize > 0 && content[sidecarCommitment]&content[sidecarCommitment+pointSize]&compressed != 0)
}

func fromSidecars(content []byte) ([]byte, error) {
	const format = "SSZ blob sidecars"
	if rest := len(content) % sidecarSize; rest > 0 {
		return nil, fmt.Errorf("this looks like %s, but sidecar %d is cut short: it has %d of %d bytes", format, len(content)/sidecarSize, rest, sidecarSize)
	}
	var (
		payload []byte
		listed  [][]byte
		indices []uint64
	)
	for sidecar := range slices.Chunk(content, sidecarSize) {
		indices = append(indices, binary.LittleEndian.Uint64(sidecar))
		payload = append(payload, sidecar[indexSize:sidecarCommitment]...)
		listed = append(listed, sidecar[sidecarCommitment:][:pointSize])
	}
	if err := checkListed(format, payload, listed); err != nil {
		return nil, err
	}
	return inBlockOrder(payload, indices), nil
}

func checkListed(format string, payload []byte, listed [][]byte) error {
	if err := checkBlobs(payload); err != nil {
		return fmt.Errorf("read as %s, %w", format, err)
	}
	for i, ours := range commitmentsOf(payload) {
		if !bytes.Equal(listed[i], ours) {
			return fmt.Errorf("read as %s, it lists %x, but %w", format, listed[i], sharefile.Mismatch("commitment", ours, fmt.Sprint("blob ", i)))
		}
	}
	return nil
}

// isTransaction looks for the type 3, and then an RLP list that is as long as the rest.
func isTransaction(content []byte) bool {
	const blobType, longList = 3, 0xf7
	if len(content) < 2 || content[0] != blobType || content[1] <= longList {
		return false
	}
	head := 2 + int(content[1]-longList)
	if len(content) < head {
		return false
	}
	var length uint64
	for _, b := range content[2:head] {
		length = length<<8 | uint64(b)
	}
	return length == uint64(len(content)-head)
}

// isSnappyBlock has only the unpacked length to go by, since snappy without frames has no mark.
func isSnappyBlock(content []byte) bool {
	size, _ := binary.Uvarint(content)
	if size < blobSize || size > mostBlobs*sidecarSize {
		return false
	}
	afterHead := size - bundleHead
	return size%blobSize == 0 || size%sidecarSize == 0 ||
		afterHead%(blobSize+2*pointSize) == 0 || afterHead%(blobSize+(1+columns)*pointSize) == 0
}
