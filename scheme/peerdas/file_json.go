package peerdas

import (
	"fmt"
	"slices"
	"strconv"
	"sync"

	"github.com/pcmtnet/pcmtnet/internal/coding/sharefile"
)

const wantedJSON = "blobs are read from a beacon node's blob_sidecars or blobs, from a blobs bundle, or from a list of them"

// blobKeys lead to the blobs in the answers of beacon nodes, of JSON-RPC and of the engine API.
var blobKeys = []string{"blob", "blobs", "data", "result", "blobs_bundle", "blob_sidecars", "sidecars", "sidecar"}

// listing is a way in which a file names its blobs: under some keys beside each, or in a list for all.
type listing struct {
	name       string
	keys, list []string
	from       func(commitment []byte) []byte
}

var listings = []listing{
	{"commitment", []string{"kzg_commitment", "commitment"}, []string{"commitments", "kzg_commitments", "blob_kzg_commitments"}, slices.Clone[[]byte]},
	{"versioned hash", []string{"versioned_hash"}, []string{"versioned_hashes", "blob_versioned_hashes"}, versionedHash},
}

// entry is a blob in JSON. Its sidecar is the object that holds it and no other, if there is one.
type entry struct {
	blob, sidecar *sharefile.Value
}

// claim is the blobs of one of a file's values, which may list commitments for them.
type claim struct {
	value   *sharefile.Value
	entries []entry
}

func fromJSON(values []*sharefile.Value) ([]byte, error) {
	var (
		claims  []claim
		entries []entry
	)
	for _, v := range values {
		found, err := findBlobs(v)
		if err != nil {
			return nil, err
		}
		claims = append(claims, claim{v, found})
		entries = append(entries, found...)
	}
	var payload []byte
	for _, e := range entries {
		blob, err := e.blob.Bytes(blobUnit)
		if err != nil {
			return nil, err
		}
		payload = append(payload, blob...)
	}
	if err := checkBlobs(payload); err != nil {
		return nil, fmt.Errorf("read as JSON, %w", err)
	}
	first := 0
	for _, c := range claims {
		if err := c.check(payload[first*blobSize:][:len(c.entries)*blobSize], first); err != nil {
			return nil, err
		}
		first += len(c.entries)
	}
	return inBlockOrder(payload, indicesOf(entries)), nil
}

func findBlobs(v *sharefile.Value) (entries []entry, err error) {
	switch v.Kind {
	case sharefile.List:
		for _, item := range v.Items {
			found, err := findBlobs(item)
			if err != nil {
				return nil, err
			}
			entries = append(entries, found...)
		}
		return entries, nil
	case sharefile.Object:
		inner, err := v.Only(blobKeys...)
		switch {
		case err != nil:
			return nil, err
		case inner == nil && v.Field("column") != nil:
			return nil, v.Errorf("is a data column sidecar, which has one cell of each blob; %s", wantedJSON)
		case inner == nil:
			return nil, v.Lacks(wantedJSON)
		case inner.Kind == sharefile.String:
			return []entry{{inner, v}}, nil
		}
		return findBlobs(inner)
	}
	return []entry{{blob: v}}, nil
}

// check holds all that the value lists to its blobs, of which the first has this number in the file.
func (c claim) check(blobs []byte, first int) error {
	// The trusted set-up takes seconds, and a bare list of blobs needs none.
	commitments := sync.OnceValue(func() [][]byte { return commitmentsOf(blobs) })
	for _, l := range listings {
		if err := c.checkSidecars(l, commitments, first); err != nil {
			return err
		}
		if err := c.checkLists(l, commitments, first); err != nil {
			return err
		}
	}
	return nil
}

func (c claim) checkSidecars(l listing, commitments func() [][]byte, first int) error {
	for i, e := range c.entries {
		if e.sidecar == nil {
			continue
		}
		for _, listed := range e.sidecar.Search(l.keys...) {
			if err := listed.Match(l.name, l.from(commitments()[i]), fmt.Sprint("blob ", first+i)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c claim) checkLists(l listing, commitments func() [][]byte, first int) error {
	for _, list := range c.value.Search(l.list...) {
		// A list is about the blobs beside it, or else about those of the nearest value around it that has any.
		var from, to int
		for around := list.Parent(); from == to && around != nil; around = around.Parent() {
			from, to = c.within(around)
		}
		var ours [][]byte
		for _, commitment := range commitments()[from:to] {
			ours = append(ours, l.from(commitment))
		}
		if err := list.MatchAll(l.name, ours, "blob", first+from); err != nil {
			return err
		}
	}
	return nil
}

// within returns the range of the entries that lie inside a value.
func (c claim) within(v *sharefile.Value) (from, to int) {
	for i, e := range c.entries {
		if !v.Holds(e.blob) {
			continue
		}
		if to == 0 {
			from = i
		}
		to = i + 1
	}
	return from, to
}

// indicesOf returns nil unless each blob has an index.
func indicesOf(entries []entry) (indices []uint64) {
	for _, e := range entries {
		if e.sidecar == nil || e.sidecar.Field("index") == nil {
			return nil
		}
		index, err := strconv.ParseUint(e.sidecar.Field("index").Text, 10, 64)
		if err != nil {
			return nil
		}
		indices = append(indices, index)
	}
	return indices
}
