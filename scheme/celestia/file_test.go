package celestia

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
)

// squareFiles has one square in the parts that files are made of.
type squareFiles struct {
	original, extended, root []byte
}

func newSquareFiles(side int) squareFiles {
	s := ofShares(side)
	files := squareFiles{original: someShares(side)}
	block := must(blockOf(files.original))
	for _, position := range s.Square() {
		files.extended = append(files.extended, block.Symbol(position)...)
	}
	files.root = block.Root()
	return files
}

func listOf(content []byte, size int) string {
	return string(must(json.Marshal(slices.Collect(slices.Chunk(content, size)))))
}

// fill replaces the words in capitals.
func (f squareFiles) fill(text string) []byte {
	half := len(f.root) / 2
	return []byte(strings.NewReplacer(
		"ODS", listOf(f.original, shareSize), "EDS", listOf(f.extended, shareSize),
		"ROWS", listOf(f.root[:half], nodeSize), "UPPER", listOf(f.root[:half/2], nodeSize), "COLUMNS", listOf(f.root[half:], nodeSize),
		"HASH", fmt.Sprintf(`"%X"`, DataRoot(f.root)),
	).Replace(text))
}

func TestASquareIsReadInEveryForm(t *testing.T) {
	f := newSquareFiles(4)
	var lines, objects, rows []string
	for share := range slices.Chunk(f.original, shareSize) {
		lines = append(lines, base64.StdEncoding.EncodeToString(share))
		objects = append(objects, fmt.Sprintf(`{"data": "%x"}`, share))
	}
	for row := range slices.Chunk(f.extended, 8*shareSize) {
		rows = append(rows, listOf(row, shareSize))
	}
	for name, file := range map[string][]byte{
		"raw":              f.original,
		"hex":              hex.AppendEncode(nil, f.original),
		"a share a line":   []byte(strings.Join(lines, "\r\n")),
		"raw and extended": f.extended,
		"hex and extended": hex.AppendEncode(nil, f.extended),

		"an extended square": f.fill(`{"data_square": EDS, "codec": "Leopard"}`),
		"GetEDS":             f.fill(`{"jsonrpc": "2.0", "id": 1, "result": {"data_square": EDS, "codec": "Leopard"}}`),
		"with its roots":     f.fill(`{"eds": {"data_square": EDS}, "dah": {"row_roots": ROWS, "column_roots": COLUMNS}}`),
		"with a header":      f.fill(`{"data_square": EDS} {"result": {"header": {"data_hash": HASH}, "dah": {"rowRoots": ROWS, "columnRoots": COLUMNS}}}`),
		"a list":             f.fill(`ODS`),
		"a list and roots":   f.fill(`{"result": ODS, "data_root": HASH}`),
		"an extended list":   f.fill(`EDS`),
		"GetRange":           f.fill(`{"result": {"Shares": ODS, "Proof": {"data": ODS, "row_proof": {"row_roots": UPPER, "end_row": 3}}}}`),
		"objects":            []byte("[" + strings.Join(objects, ",") + "]"),
		"objects in lines":   []byte(strings.Join(objects, "\n")),
		"rows":               []byte("[" + strings.Join(rows, ",") + "]"),
	} {
		if got, err := (Keys{}).ReadShares(file); err != nil || !bytes.Equal(got, f.original) {
			t.Errorf("%s: %d bytes, %v", name, len(got), err)
		}
	}
}

func TestFourEqualSharesAreReadAsTheFileSays(t *testing.T) {
	f := newSquareFiles(1)
	for file, want := range map[string][]byte{
		string(f.extended):                     f.extended,
		string(f.fill(`{"shares": EDS}`)):      f.extended,
		string(f.fill(`{"data_square": EDS}`)): f.original,
	} {
		if got, err := (Keys{}).ReadShares([]byte(file)); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%.20q: %d bytes, %v; want %d", file, len(got), err, len(want))
		}
	}
	for _, file := range [][]byte{f.fill(`EDS`), hex.AppendEncode(nil, f.extended)} {
		if _, err := (Keys{}).ReadShares(file); err == nil || !strings.Contains(err.Error(), "both a square and the extension of a smaller one") {
			t.Errorf("%.20q: got %v", file, err)
		}
	}
}

func TestEveryShareOfTheParityIsChecked(t *testing.T) {
	for i := range 16 {
		f := newSquareFiles(2)
		f.extended[(i+1)*shareSize-1] ^= 1
		want := fmt.Sprintf("row %d, column %d is not the parity", i/4, i%4)
		if i/4 < 2 && i%4 < 2 {
			want = fmt.Sprintf("row %d, column 2 is not the parity", i/4)
		}
		if _, err := (Keys{}).ReadShares(f.fill(`{"data_square": EDS}`)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("share %d: got %v, want %s", i, err, want)
		}
	}
}

func TestAFileThatIsNoWholeSquareIsRefusedWithItsCause(t *testing.T) {
	f := newSquareFiles(4)
	other, damaged, short := f, f, f
	other.root = slices.Clone(f.root)
	other.root[len(f.root)-1] ^= 1
	damaged.extended = slices.Clone(f.extended)
	damaged.extended[len(f.extended)-1] ^= 1
	short.original = f.original[:4*shareSize]
	short.extended = f.extended[:63*shareSize]
	for want, file := range map[string][]byte{
		"a header, which has the roots of a square but none of its shares": f.fill(`{"row_roots": ROWS, "column_roots": COLUMNS}`),

		"but the root of column 7 is":                other.fill(`{"data_square": EDS, "row_roots": ROWS, "column_roots": COLUMNS}`),
		"but the root of row 0 is":                   f.fill(`ODS {"row_roots": COLUMNS}`),
		"but the data root of these shares is":       other.fill(`{"shares": ODS, "data_hash": HASH}`),
		".row_roots has a length of 4, for 8 rows":   f.fill(`{"data_square": EDS, "row_roots": UPPER}`),
		".row_roots has a length of 4, for 2 rows":   short.fill(`{"Shares": ODS, "Proof": {"row_proof": {"row_roots": UPPER, "end_row": 3}}}`),
		"is one row of a square":                     short.fill(`{"shares": ODS, "side": "LEFT"}`),
		"that is no share":                           short.fill(`{"result": [{"shares": ODS, "proof": {}}]}`),
		"another power of 4 shares, not 63":          short.fill(`{"data_square": EDS}`),
		"is no extended square: the share in row 0":  f.fill(`{"data_square": ODS}`),
		"Nor are they an extended square: the share": damaged.fill(`EDS`),
		`.codec is "RSGF8"`:                          f.fill(`{"data_square": EDS, "codec": "RSGF8"}`),
		".data_square[0] is null":                    f.fill(`{"data_square": [null]}`),
		`has both "data_square" and "shares"`:        f.fill(`{"data_square": EDS, "shares": ODS}`),
		".result is a blob":                          f.fill(`{"result": {"namespace": "AA==", "data": "AA==", "commitment": "AA=="}}`),
		"share 0 is missing":                         f.fill(`[]`),
	} {
		if got, err := (Keys{}).ReadShares(file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%d bytes, %v; want %s", len(got), err, want)
		}
	}
}

func FuzzReadShares(f *testing.F) {
	files := newSquareFiles(2)
	for _, text := range []string{
		`{"result": {"data_square": EDS, "codec": "Leopard"}} {"dah": {"row_roots": ROWS, "column_roots": COLUMNS}, "data_hash": HASH}`,
		`{"Shares": ODS, "Proof": {"row_proof": {"row_roots": UPPER, "end_row": 1}}}`, `[EDS]`, hex.EncodeToString(tailPadding),
	} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		file := files.fill(text)
		payload, err := Keys{}.ReadShares(file)
		if err != nil || bytes.Equal(payload, file) {
			return
		}
		if err := (Keys{}).CheckShares(payload); err != nil || len(payload) > len(file) {
			t.Fatalf("%d bytes were read as %d: %v", len(file), len(payload), err)
		}
	})
}
