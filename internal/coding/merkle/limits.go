package merkle

import "github.com/pcmtnet/pcmtnet/internal/text/keyed"

// MaxSymbols bounds the symbols of a forest, so that their numbers fit a leaf's
// prefix and no size overflows.
const MaxSymbols = 1 << 26

const maxSymbolSize = 1 << 30

// CheckShape returns an error that blames the key at fault, unless there are 1 to
// maxK data symbols of a possible size.
func CheckShape(k, maxK, symbolSize int) error {
	if err := checkRange("k", k, maxK); err != nil {
		return err
	}
	return checkRange("symbol_size", symbolSize, maxSymbolSize)
}

func checkRange(key string, value, most int) error {
	if nearest := min(max(value, 1), most); nearest != value {
		return keyed.Errorf(key, "%d is not between 1 and %d; the nearest that is possible is %d", value, most, nearest)
	}
	return nil
}
