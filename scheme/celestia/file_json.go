package celestia

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/pcmtnet/pcmtnet/internal/coding/sharefile"
)

const wantedJSON = "give the extended square, as share.GetEDS answers, or a list of all original shares"

const (
	extendedKey = "data_square"
	originalKey = "shares"
)

var (
	// squareKeys lead to the shares.
	squareKeys = []string{extendedKey, originalKey, "result", "eds", "data"}
	rootKeys   = []string{"row_roots", "column_roots", "col_roots", "data_hash", "data_root"}
)

// fromJSON takes one square. Values beside it may hold its roots, as when a header is joined to it.
func fromJSON(values []*sharefile.Value) ([]byte, error) {
	data := slices.DeleteFunc(slices.Clone(values), hasOnlyRoots)
	if len(data) == 0 {
		return nil, errors.New("this JSON is a header, which has the roots of a square but none of its shares; " + wantedJSON + ", to which the header may be appended")
	}
	var (
		original []byte
		err      error
	)
	if len(data) == 1 && data[0].Kind == sharefile.Object && !isShare(data[0]) {
		original, err = fromObject(data[0])
	} else {
		original, err = fromBareList(data)
	}
	if err != nil {
		return nil, err
	}
	return original, checkRoots(values, original)
}

func hasOnlyRoots(v *sharefile.Value) bool {
	return v.Kind == sharefile.Object && len(v.Search(rootKeys...)) > 0 && !leadsToList(v)
}

func leadsToList(v *sharefile.Value) bool {
	inner := v.Field(squareKeys...)
	return inner != nil && (inner.Kind == sharefile.List || leadsToList(inner))
}

// isShare is true of {"data": "..."}, as some versions of the node write a share.
func isShare(v *sharefile.Value) bool {
	data := v.Field("data")
	return data != nil && data.Kind == sharefile.String && v.Field("namespace", "commitment") == nil
}

func fromObject(v *sharefile.Value) ([]byte, error) {
	inner, err := v.Only(squareKeys...)
	switch {
	case err != nil:
		return nil, err
	case v.Field("namespace") != nil && v.Field("commitment") != nil:
		return nil, v.Errorf("is a blob, not the shares of a square; %s", wantedJSON)
	case inner == nil:
		return nil, v.Lacks(wantedJSON)
	case inner == v.Field(extendedKey):
		return fromExtended(v)
	case inner == v.Field(originalKey):
		return fromOriginal(v)
	case inner.Kind == sharefile.Object && !isShare(inner):
		return fromObject(inner)
	}
	return fromBareList([]*sharefile.Value{inner})
}

func fromExtended(v *sharefile.Value) ([]byte, error) {
	if codec := v.Field("codec"); codec != nil && !strings.EqualFold(codec.Text, "Leopard") {
		return nil, codec.Errorf("is %.40q, and celestia has only the codec Leopard", codec.Text)
	}
	list := v.Field(extendedKey)
	extended, err := appendShares(nil, list)
	if err != nil {
		return nil, err
	}
	original, err := quadrantOf(extended)
	if err == nil {
		err = checkParity(extended, original)
	}
	if err != nil {
		return nil, list.Errorf("is no extended square: %w", err)
	}
	return original, nil
}

func fromOriginal(v *sharefile.Value) ([]byte, error) {
	// Only a proof with the roots of its rows can show that a range of shares is a whole square.
	if v.Field("side", "proof") != nil && len(v.Search("row_roots")) == 0 {
		return nil, v.Errorf("is one row of a square, or a part of one; %s", wantedJSON)
	}
	list := v.Field(originalKey)
	original, err := appendShares(nil, list)
	if err != nil {
		return nil, err
	}
	if err := (Keys{}).CheckShares(original); err != nil {
		return orExtended(original, list.Errorf("is no whole square: %w", err))
	}
	return original, nil
}

// fromBareList reads shares of which nothing says whether they are extended.
func fromBareList(values []*sharefile.Value) (shares []byte, err error) {
	for _, v := range values {
		if shares, err = appendShares(shares, v); err != nil {
			return nil, err
		}
	}
	if err := (Keys{}).CheckShares(shares); err != nil {
		return orExtended(shares, fmt.Errorf("read as JSON, %w", err))
	}
	return shares, doubt(shares)
}

// orExtended returns the refusal of shares as an original square, unless they are an extended one.
func orExtended(shares []byte, refusal error) ([]byte, error) {
	original, err := quadrantOf(shares)
	if err != nil {
		return nil, refusal
	}
	if err := checkParity(shares, original); err != nil {
		return nil, fmt.Errorf("%w. Nor are they an extended square: %w", refusal, err)
	}
	return original, nil
}

// appendShares takes a share, a list of them, or a list of rows.
func appendShares(shares []byte, v *sharefile.Value) (_ []byte, err error) {
	switch {
	case v.Kind == sharefile.List:
		for _, item := range v.Items {
			if shares, err = appendShares(shares, item); err != nil {
				return nil, err
			}
		}
		return shares, nil
	case v.Kind == sharefile.Object && isShare(v):
		v = v.Field("data")
	case v.Kind == sharefile.Object:
		return nil, v.Lacks("that is no share, so " + wantedJSON)
	}
	share, err := v.Bytes(shareUnit)
	return append(shares, share...), err
}

// checkRoots holds every root in a file to ours.
func checkRoots(values []*sharefile.Value, original []byte) error {
	ours := sync.OnceValues(func() ([]byte, error) {
		block, err := blockOf(original)
		if err != nil {
			return nil, err
		}
		return block.Root(), nil
	})
	for _, v := range values {
		for _, listed := range v.Search(rootKeys...) {
			root, err := ours()
			if err == nil {
				err = checkRoot(listed, root)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func checkRoot(listed *sharefile.Value, root []byte) error {
	lines := slices.Collect(slices.Chunk(root, nodeSize))
	rows, columns := lines[:len(lines)/2], lines[len(lines)/2:]
	switch {
	case listed.Is("column_roots", "col_roots"):
		return listed.MatchAll("root", columns, "column", 0)
	case listed.Is("row_roots") && listed.Parent().Field("end_row", "proofs") != nil:
		// The proof of a range has the roots of the original rows alone.
		return listed.MatchAll("root", rows[:len(rows)/2], "row", 0)
	case listed.Is("row_roots"):
		return listed.MatchAll("root", rows, "row", 0)
	}
	dataRoot := DataRoot(root)
	return listed.Match("data root", dataRoot[:], "these shares")
}
