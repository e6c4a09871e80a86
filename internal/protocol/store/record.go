package store

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
)

// partSize is the most of a value that one record holds. bbolt rewrites a record's
// neighbours with it and needs adjacent free pages, so whole blocks would cost
// several times their size to write, and fragment the file.
const partSize = 16_000

const (
	checksumSize = 4
	countSize    = 4
)

func checksum(key, body []byte) uint32 {
	table := crc32.MakeTable(crc32.Castagnoli)
	return crc32.Update(crc32.Checksum(key, table), table, body)
}

// seal appends a checksum to body. It covers the key, so a record cannot move.
func seal(key, body []byte) []byte {
	return binary.BigEndian.AppendUint32(body, checksum(key, body))
}

func unseal(key, sealed []byte) ([]byte, error) {
	end := len(sealed) - checksumSize
	if end < 0 || binary.BigEndian.Uint32(sealed[end:]) != checksum(key, sealed[:end]) {
		return nil, fmt.Errorf("%w: record %.80q is missing or fails its checksum", ErrDamaged, key)
	}
	return sealed[:end], nil
}

// address is the key of one part of a value. Keys sort by table, slot and part.
type address struct {
	table string
	slot  uint64
	part  uint32
}

func (a address) key() []byte {
	key := append([]byte{byte(len(a.table))}, a.table...)
	return binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint64(key, a.slot), a.part)
}

func parseAddress(key []byte) (address, error) {
	if len(key) == 0 || len(key) != 1+int(key[0])+8+4 {
		return address{}, fmt.Errorf("%w: %.80q is not the key of a record", ErrDamaged, key)
	}
	end := 1 + int(key[0])
	return address{string(key[1:end]), binary.BigEndian.Uint64(key[end:]), binary.BigEndian.Uint32(key[end+8:])}, nil
}

// encodePart returns a record that holds one of a value's parts.
func encodePart(key []byte, parts uint32, data []byte) []byte {
	body := binary.BigEndian.AppendUint32(make([]byte, 0, countSize+len(data)+checksumSize), parts)
	return seal(key, append(body, data...))
}

func decodePart(key, record []byte) (parts uint32, data []byte, err error) {
	body, err := unseal(key, record)
	if err != nil {
		return 0, nil, err
	}
	if len(body) < countSize {
		return 0, nil, fmt.Errorf("%w: record %.80q is cut short", ErrDamaged, key)
	}
	return binary.BigEndian.Uint32(body), body[countSize:], nil
}

// tally sums over all records. A record's own checksum cannot tell that it is
// gone, or that an older version took its place.
type tally uint64

// weight is what a record adds to the tally: its checksum, and a count above it.
func weight(record []byte) tally {
	if len(record) < checksumSize {
		return 0
	}
	return 1<<32 | tally(binary.BigEndian.Uint32(record[len(record)-checksumSize:]))
}
