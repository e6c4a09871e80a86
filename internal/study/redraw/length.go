package redraw

import (
	"fmt"
	"strings"

	"gonum.org/v1/plot/vg"
)

// Length is a flag's length on paper, in points.
type Length vg.Length

// The widths of a paper with two columns, and the font of its captions.
const (
	Column      = Length(84 * vg.Millimeter)
	Page        = Length(178 * vg.Millimeter)
	DefaultFont = Length(8)

	// longest keeps a PNG within a few hundred megabytes of memory.
	longest = Length(50 * vg.Centimeter)
)

var namedLengths = map[string]Length{"column": Column, "page": Page}

// Set implements pflag.Value. A bare number is of points, as fonts are given.
func (l *Length) Set(text string) error {
	text = strings.ToLower(strings.ReplaceAll(text, " ", ""))
	if named, ok := namedLengths[text]; ok {
		*l = named
		return nil
	}
	length, err := vg.ParseLength(text)
	if *l = Length(length); err != nil || !(*l > 0 && *l <= longest) {
		return fmt.Errorf("write column, page, or a length such as 84mm, 3.3in or 8pt, above 0 and up to %.0fcm", vg.Length(longest)/vg.Centimeter)
	}
	return nil
}

func (l *Length) String() string {
	for name, named := range namedLengths {
		if *l == named {
			return name
		}
	}
	if *l == 0 {
		return ""
	}
	return fmt.Sprintf("%.4gpt", *l)
}

// Type implements pflag.Value.
func (l *Length) Type() string { return "length" }
