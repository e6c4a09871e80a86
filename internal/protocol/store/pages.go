package store

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/fnv"
	"math"
	"os"
	"slices"
)

// The parts of bbolt's file format (version 2) that checkPages reads.
const (
	pageSize       = 4096
	pageHeaderSize = 16 // id 8, flags 2, count 2, overflow 4
	elementSize    = 16 // branch: offset 4, key size 4, child 8; leaf: flags 4, offset 4, key size 4, value size 4
	bucketSize     = 16 // root 8, sequence 8; with root 0, a leaf follows

	branchPage   = 0x01
	leafPage     = 0x02
	freelistPage = 0x10
	bucketFlag   = 0x01
	longFreelist = 0xFFFF // the real count comes first in the list
	noFreelist   = math.MaxUint64

	// Offsets in a meta page, after its header.
	metaPageSizeAt = 8
	metaRootAt     = 16
	metaFreelistAt = 32
	metaPagesAt    = 40
	metaTxAt       = 48
	metaChecksumAt = 56

	maxDepth = 64
)

var native = binary.NativeEndian

// pageChecker walks a bbolt file with plain reads. bbolt trusts its pages: on a damaged
// one it can recurse without end or fault in a goroutine of its own, in Tx.Check too,
// and neither can be recovered from.
type pageChecker struct {
	file *os.File
	used []bool
}

// checkPages makes sure that every page is either free or in one well-ordered tree.
func checkPages(file *os.File) error {
	meta, err := latestMeta(file)
	if err != nil {
		return err
	}
	info, err := file.Stat()
	if err != nil {
		return err
	}
	pages := native.Uint64(meta[metaPagesAt:])
	if pages < 2 || pages > uint64(info.Size()/pageSize) {
		return fmt.Errorf("%w: it is cut short at %d of %d pages", ErrDamaged, info.Size()/pageSize, pages)
	}
	c := pageChecker{file, make([]bool, pages)}
	c.used[0], c.used[1] = true, true
	if _, _, err := c.tree(native.Uint64(meta[metaRootAt:]), 0); err != nil {
		return err
	}
	freelist := native.Uint64(meta[metaFreelistAt:])
	if freelist == noFreelist { // not ours, as its identity will show
		return nil
	}
	if err := c.freelist(freelist); err != nil {
		return err
	}
	if lost := slices.Index(c.used, false); lost >= 0 {
		return badPage(uint64(lost))
	}
	return nil
}

// latestMeta needs both meta pages intact. bbolt would fall back on the older one
// without a word, and a producer that forgot its last write could sign a slot twice.
func latestMeta(file *os.File) (latest []byte, err error) {
	for id := range uint64(2) {
		page := make([]byte, pageSize)
		if _, err := file.ReadAt(page, int64(id)*pageSize); err != nil {
			return nil, err
		}
		meta := page[pageHeaderSize:]
		sum := fnv.New64a()
		sum.Write(meta[:metaChecksumAt])
		if sum.Sum64() != native.Uint64(meta[metaChecksumAt:]) {
			return nil, badPage(id)
		}
		if native.Uint32(meta[metaPageSizeAt:]) != pageSize {
			return nil, fmt.Errorf("%w: it is a bbolt database, but no pcmtnet store", ErrForeign)
		}
		if latest == nil || native.Uint64(meta[metaTxAt:]) > native.Uint64(latest[metaTxAt:]) {
			latest = meta
		}
	}
	return latest, nil
}

func badPage(id uint64) error { return fmt.Errorf("%w: page %d is corrupt", ErrDamaged, id) }

func (c pageChecker) claim(id uint64) bool {
	if id >= uint64(len(c.used)) || c.used[id] {
		return false
	}
	c.used[id] = true
	return true
}

// read claims and returns a page with those that it overflows into.
func (c pageChecker) read(id uint64) ([]byte, error) {
	if !c.claim(id) {
		return nil, badPage(id)
	}
	var header [pageHeaderSize]byte
	if _, err := c.file.ReadAt(header[:], int64(id)*pageSize); err != nil {
		return nil, err
	}
	if native.Uint64(header[:]) != id {
		return nil, badPage(id)
	}
	overflow := uint64(native.Uint32(header[12:]))
	for i := range overflow {
		if !c.claim(id + 1 + i) {
			return nil, badPage(id)
		}
	}
	page := make([]byte, (1+overflow)*pageSize)
	_, err := c.file.ReadAt(page, int64(id)*pageSize)
	return page, err
}

func (c pageChecker) freelist(id uint64) error {
	page, err := c.read(id)
	if err != nil {
		return err
	}
	count, list := uint64(native.Uint16(page[10:])), page[pageHeaderSize:]
	if count == longFreelist {
		count, list = native.Uint64(list), list[8:]
	}
	if native.Uint16(page[8:]) != freelistPage || count > uint64(len(list)/8) {
		return badPage(id)
	}
	for i := range count {
		if !c.claim(native.Uint64(list[8*i:])) {
			return badPage(id)
		}
	}
	return nil
}

// tree checks the pages under id, and returns their first and last key.
func (c pageChecker) tree(id uint64, depth int) (first, last []byte, err error) {
	page, err := c.read(id)
	if err != nil {
		return nil, nil, err
	}
	return c.node(id, page, depth)
}

func (c pageChecker) node(id uint64, page []byte, depth int) (first, last []byte, err error) {
	if depth > maxDepth {
		return nil, nil, badPage(id)
	}
	kind, count := native.Uint16(page[8:]), int(native.Uint16(page[10:]))
	if (kind != leafPage && (kind != branchPage || count == 0)) || pageHeaderSize+count*elementSize > len(page) {
		return nil, nil, badPage(id)
	}
	check := c.leafElement
	if kind == branchPage {
		check = c.branchElement
	}
	for i := range count {
		low, high, err := check(id, page[pageHeaderSize+i*elementSize:], depth)
		if err != nil {
			return nil, nil, err
		}
		if bytes.Compare(last, low) >= 0 {
			return nil, nil, badPage(id)
		}
		if i == 0 {
			first = low
		}
		last = high
	}
	return first, last, nil
}

func (c pageChecker) branchElement(id uint64, element []byte, depth int) (first, last []byte, err error) {
	key, ok := span(element, uint64(native.Uint32(element)), native.Uint32(element[4:]))
	if first, last, err = c.tree(native.Uint64(element[8:]), depth+1); err != nil {
		return nil, nil, err
	}
	if !ok || !bytes.Equal(key, first) {
		return nil, nil, badPage(id)
	}
	return first, last, nil
}

func (c pageChecker) leafElement(id uint64, element []byte, depth int) (first, last []byte, err error) {
	flags, offset := native.Uint32(element), uint64(native.Uint32(element[4:]))
	key, keyFits := span(element, offset, native.Uint32(element[8:]))
	value, valueFits := span(element, offset+uint64(len(key)), native.Uint32(element[12:]))
	switch {
	case !keyFits || !valueFits:
		err = badPage(id)
	case flags == 0:
	case flags != bucketFlag || len(value) < bucketSize:
		err = badPage(id)
	case native.Uint64(value) == 0:
		if !isPackedLeaf(value[bucketSize:]) {
			return nil, nil, badPage(id)
		}
		_, _, err = c.node(id, value[bucketSize:], depth+1)
	case len(value) != bucketSize:
		err = badPage(id)
	default:
		_, _, err = c.tree(native.Uint64(value), depth+1)
	}
	return key, key, err
}

// isPackedLeaf reports whether page is a leaf with no byte to spare, as in an inline bucket.
func isPackedLeaf(page []byte) bool {
	if len(page) < pageHeaderSize || native.Uint16(page[8:]) != leafPage {
		return false
	}
	elements, fits := span(page, pageHeaderSize, uint32(native.Uint16(page[10:]))*elementSize)
	size := uint64(pageHeaderSize)
	for element := range slices.Chunk(elements, elementSize) {
		size += elementSize + uint64(native.Uint32(element[8:])) + uint64(native.Uint32(element[12:]))
	}
	return fits && size == uint64(len(page))
}

func span(b []byte, offset uint64, size uint32) ([]byte, bool) {
	if offset+uint64(size) > uint64(len(b)) {
		return nil, false
	}
	return b[offset:][:size], true
}
