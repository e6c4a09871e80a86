package sharefile

import (
	"bytes"
	"fmt"
)

// unread lists formats by the bytes that mark them. Unpacking is left to the tools
// that users have, which also keeps a small file from growing without bound.
var unread = []struct {
	name, remedy string
	offset       int
	mark         string
}{
	{"compressed with gzip", "unpack it with gunzip", 0, "\x1f\x8b\x08"},
	{"compressed with zstd", "unpack it with unzstd", 0, "\x28\xb5\x2f\xfd"},
	{"compressed with xz", "unpack it with unxz", 0, "\xfd7zXZ\x00"},
	{"compressed with bzip2", "unpack it with bunzip2", 4, "1AY&SY"},
	{"compressed with lz4", "unpack it with unlz4", 0, "\x04\x22\x4d\x18"},
	{"compressed with snappy", "unpack it first", 0, "\xff\x06\x00\x00sNaPpY"},
	{"a zip archive", "name a file from inside it", 0, "PK\x03\x04"},
	{"a 7z archive", "name a file from inside it", 0, "7z\xbc\xaf\x27\x1c"},
	{"a tar archive", "name a file from inside it", 257, "ustar"},
	{"an era archive", "ask a beacon node for the blobs of one block", 0, "e2\x00\x00\x00\x00\x00\x00"},
	{"a NumPy array", "write its bytes with tofile", 0, "\x93NUMPY"},
}

// Unread returns an error that names the format of a file, if that is known and not read.
func Unread(content []byte) error {
	for _, format := range unread {
		if len(content) > format.offset && bytes.HasPrefix(content[format.offset:], []byte(format.mark)) {
			return fmt.Errorf("this is %s, which is not read; %s", format.name, format.remedy)
		}
	}
	return nil
}
