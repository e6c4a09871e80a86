package strictyaml

import (
	"fmt"
	"math"
	"math/big"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/pcmtnet/pcmtnet/internal/text/units"
)

const maxNameLength = 255

// unit is a way of writing numbers. All go through big.Rat, which holds any exactly.
type unit struct {
	name     string
	parse    func(string) (*big.Rat, error)
	format   func(*big.Rat) string
	jsonType string // of the form without a unit, if there is one
	suffix   string // a pattern for what may follow the number
}

func wholeUnit[T ~int64](name, jsonType, suffix string, parse func(string) (T, error), format func(T) string) unit {
	return unit{name, func(text string) (*big.Rat, error) {
		n, err := parse(text)
		return big.NewRat(int64(n), 1), err
	}, func(n *big.Rat) string { return format(T(n.Num().Int64())) }, jsonType, suffix}
}

func realUnit(name, jsonType, suffix string, parse func(string) (float64, error), format func(float64) string) unit {
	return unit{name, func(text string) (*big.Rat, error) {
		f, err := parse(text)
		return new(big.Rat).SetFloat64(f), err
	}, func(n *big.Rat) string { return format(toFloat(n)) }, jsonType, suffix}
}

func toFloat(n *big.Rat) float64 {
	f, _ := n.Float64()
	return f
}

var unitsByName = map[string]unit{
	"count": {"whole number", func(text string) (*big.Rat, error) {
		n, err := units.ParseInteger(text)
		if err != nil {
			return nil, err
		}
		return new(big.Rat).SetInt(n), nil
	}, (*big.Rat).RatString, "integer", `([xX][0-9a-fA-F]+)?`},
	"size":      wholeUnit("size", "integer", `(([kKmMgGtT][iI]?)?[bB][a-zA-Z]*)?`, units.ParseSize, units.FormatSize),
	"duration":  wholeUnit("duration", "", `[a-zA-Zµμ].*`, units.ParseDuration, units.FormatDuration),
	"fraction":  realUnit("fraction", "number", `(%|/.+)?`, units.ParseFraction, units.FormatFraction),
	"bandwidth": realUnit("bandwidth", "", `[a-zA-Z/]{3,}`, units.ParseBandwidth, units.FormatBandwidth),
}

// unit is the one that a number's tag names, or else the one that suits its type.
func (f field) unit() unit {
	name := f.tag.Get("unit")
	switch {
	case name != "":
	case f.typ == reflect.TypeFor[time.Duration]():
		name = "duration"
	case f.typ.Kind() == reflect.Float64:
		name = "fraction"
	default:
		name = "count"
	}
	return unitsByName[name]
}

// limitKinds pairs each limit's tag with its wording, its JSON Schema keyword,
// and the signs of value minus limit that pass.
var limitKinds = []struct {
	tag, wording, keyword string
	signs                 []int
}{
	{"min", "at least", "minimum", []int{0, 1}},
	{"above", "above", "exclusiveMinimum", []int{1}},
	{"max", "at most", "maximum", []int{-1, 0}},
	{"below", "below", "exclusiveMaximum", []int{-1}},
}

// limit returns nil if the field has no such tag.
func (f field) limit(tag string) *big.Rat {
	text := f.tag.Get(tag)
	if text == "" {
		return nil
	}
	limit, err := f.unit().parse(text)
	if err != nil {
		panic(fmt.Sprintf("strictyaml: tag %s of %s: %v", tag, f.key, err))
	}
	return limit
}

// setScalar reads a node's text into v.
func (f field) setScalar(v reflect.Value, n *node) error {
	switch v.Kind() {
	case reflect.Bool:
		b, err := parseBool(n.text)
		v.SetBool(b)
		return err
	case reflect.String:
		text, err := f.parseString(n)
		v.SetString(text)
		return err
	}
	number, err := f.parseNumber(n.text)
	if err != nil {
		return err
	}
	whole := number.Num()
	switch {
	case v.CanFloat() && !math.IsInf(toFloat(number), 0):
		v.SetFloat(toFloat(number))
	case v.CanUint() && whole.IsUint64() && !v.OverflowUint(whole.Uint64()):
		v.SetUint(whole.Uint64())
	case v.CanInt() && whole.IsInt64() && !v.OverflowInt(whole.Int64()):
		v.SetInt(whole.Int64())
	default:
		return fmt.Errorf("%s does not fit in %d bits", n, v.Type().Bits())
	}
	return nil
}

func parseBool(text string) (bool, error) {
	switch strings.ToLower(text) {
	case "true":
		return true, nil
	case "false":
		return false, nil
	}
	return false, fmt.Errorf("%s is not allowed; write true or false", quote(text))
}

func (f field) parseNumber(text string) (*big.Rat, error) {
	word := f.tag.Get("zero")
	if word != "" && strings.EqualFold(strings.TrimSpace(text), word) {
		return new(big.Rat), nil
	}
	number, err := f.unit().parse(text)
	if err == nil {
		number = f.snapToLimit(number)
		err = f.checkLimits(number, strings.TrimSpace(text))
	}
	if err != nil && word != "" {
		err = fmt.Errorf("%w; it may also be %q", err, word)
	}
	return number, err
}

// snapToLimit takes a fraction for the limit that it misses by the dust of a float: shares that a script
// added up give 1.0000000000000002 or 0.9999999999999999. Just above a minimum lie real odds, such as 1e-17.
func (f field) snapToLimit(number *big.Rat) *big.Rat {
	const lastDigit = 1e-15
	if f.unit().name != "fraction" {
		return number
	}
	value := toFloat(number)
	if least := f.limit("min"); least != nil && value < toFloat(least) && value >= toFloat(least)-units.Dust {
		return least
	}
	if most := f.limit("max"); most != nil && value >= toFloat(most)*(1-lastDigit) && value <= toFloat(most)*(1+units.Dust) {
		return most
	}
	return number
}

func (f field) checkLimits(number *big.Rat, text string) error {
	for _, kind := range limitKinds {
		limit := f.limit(kind.tag)
		if limit == nil || slices.Contains(kind.signs, number.Cmp(limit)) {
			continue
		}
		hint := ""
		if value := toFloat(number); f.unit().name == "fraction" && value > 1 && value <= 100 && !strings.ContainsAny(text, "%/") {
			hint = fmt.Sprintf("; did you mean %s%%?", text)
		}
		return fmt.Errorf("must be %s %s, not %s%s", kind.wording, f.tag.Get(kind.tag), text, hint)
	}
	return nil
}

func (f field) parseString(n *node) (string, error) {
	allowed := f.words("enum")
	for _, r := range n.text {
		if IsControl(r) && (!f.isText() || r != '\n' && r != '\t') {
			return "", fmt.Errorf("%s holds the control character %U; remove it", n, r)
		}
	}
	word := spelling(n.text, allowed)
	switch {
	case f.isText():
		return n.text, nil
	case word == "":
		return "", fmt.Errorf("is empty; %s", f.emptyHint())
	case f.tag.Get("unit") == "path":
		return resolvePath(n.text, n.at.dir)
	case allowed != nil && !slices.Contains(allowed, word):
		return "", fmt.Errorf("%s is not allowed; %s", n, suggest(n.text, allowed))
	case utf8.RuneCountInString(word) > maxNameLength:
		return "", fmt.Errorf("%s is longer than %d characters", n, maxNameLength)
	}
	return word, nil
}

// spelling returns the choice that a word is in another case, or else the word itself. Keys, unlike words, have one spelling.
func spelling(text string, choices []string) string {
	word := strings.TrimSpace(text)
	if i := slices.IndexFunc(choices, func(choice string) bool { return strings.EqualFold(choice, word) }); i >= 0 && !slices.Contains(choices, word) {
		return choices[i]
	}
	return word
}

func (f field) isText() bool { return f.tag.Get("unit") == "text" }

func (f field) emptyHint() string {
	if f.is("required") {
		return "give it a value"
	}
	return "give it a value or leave it out"
}

// IsControl tells whether a character could break or reorder a line of output.
func IsControl(r rune) bool {
	return unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp) || r >= 0x202a && r <= 0x202e || r >= 0x2066 && r <= 0x2069
}

// ExpandHome replaces a leading ~ with the user's home directory.
func ExpandHome(path string) (string, error) {
	if path != "~" && !strings.HasPrefix(filepath.ToSlash(path), "~/") {
		return path, nil
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return "", fmt.Errorf("cannot expand the ~ in %q: %w", path, err)
	}
	return filepath.Join(home, path[1:]), nil
}

func resolvePath(path, dir string) (string, error) {
	path, err := ExpandHome(path)
	if err != nil {
		return "", err
	}
	if !filepath.IsAbs(path) {
		path = filepath.Join(dir, path)
	}
	return filepath.Abs(path)
}
