package sweep

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	// rangeSyntax leaves paths such as ../a.blk, and YAML that holds two dots, alone.
	rangeSyntax = regexp.MustCompile(`^(-?\.?\d[^:]*?)\s*\.\.\s*([^:]*?)\s*(?::\s*(.*))?$`)
	termSyntax  = regexp.MustCompile(`^((?:\d[\d_]{0,40}(?:\.\d{1,40})?|\.\d{1,40})(?:[eE][+-]?\d{1,2})?)\s*([^\d.]*)$`)
	// otherRange matches the ways in which other tools write a range.
	otherRange = regexp.MustCompile(`^(\d[\d_.]*[a-zA-Z%]*?)\s*(?:-|–|:|\.\.\.|…|\sto\s)\s*(\d[\d_.]*[a-zA-Z%]*)(:\s*x?\d\S*)?$`)

	errTooManyValues = fmt.Errorf("has more than %d values; take larger steps", maxPoints)
	errBadStep       = errors.New("the step must be above 0, and no longer than the range")
)

// term is a number of a range.
type term struct {
	number *big.Rat
	unit   string
}

// expand returns the values of a range, or else the item itself.
func expand(item string) ([]string, error) {
	if item == "" {
		return nil, errors.New("has an empty value; remove the spare comma")
	}
	if hint := rangeHint(item); hint != "" && strings.Contains(item, "...") {
		return nil, errors.New(hint)
	}
	parts := rangeSyntax.FindStringSubmatch(item)
	if parts == nil {
		return []string{item}, nil
	}
	texts, step := []string{parts[1], parts[2]}, parts[3]
	factor, geometric := strings.CutPrefix(step, "x")
	if step != "" && !geometric {
		texts = append(texts, step)
	}
	numbers, unit, err := inOneUnit(texts)
	if err != nil {
		return nil, err
	}
	from, to := numbers[0], numbers[1]
	var values []string
	switch {
	case from.Cmp(to) > 0:
		err = fmt.Errorf("a range must rise; write %s..%s", parts[2], parts[1])
	case geometric:
		values, err = multiply(from, to, factor)
	case step != "":
		values, err = add(from, to, numbers[2])
	case from.IsInt() && to.IsInt():
		values, err = add(from, to, big.NewRat(1, 1))
	default:
		err = fmt.Errorf("%s needs a step, as in 0.1..0.5:0.05", item)
	}
	for i := range values {
		values[i] += unit
	}
	return values, err
}

// rangeHint is empty unless an item looks like a range in another notation. It may be a name all the same, so only a refusal gets the hint.
func rangeHint(item string) string {
	parts := otherRange.FindStringSubmatch(item)
	if _, _, isNumber := quantity(item); parts == nil || isNumber {
		return ""
	}
	return fmt.Sprintf("a range has two dots, as in %s..%s%s", parts[1], parts[2], cmp.Or(parts[3], ", or FROM..TO:STEP"))
}

// inOneUnit gives the numbers of a range in the smallest of their units.
func inOneUnit(texts []string) (numbers []*big.Rat, smallest string, err error) {
	var terms []term
	for _, text := range texts {
		t, err := parseTerm(text)
		if err != nil {
			return nil, "", err
		}
		if t.unit != "" && (smallest == "" || scale(t.unit).Cmp(scale(smallest)) < 0) {
			smallest = t.unit
		}
		terms = append(terms, t)
	}
	_, wanted, _ := quantity("1" + smallest)
	for i, t := range terms {
		if _, kind, _ := quantity("1" + t.unit); kind != wanted && t.number.Sign() != 0 {
			return nil, "", fmt.Errorf("%q needs a unit like the %s in the same range", texts[i], smallest)
		}
		number := new(big.Rat).Mul(t.number, scale(t.unit))
		numbers = append(numbers, number.Quo(number, scale(smallest)))
	}
	return numbers, smallest, nil
}

func parseTerm(text string) (term, error) {
	if parts := termSyntax.FindStringSubmatch(text); parts != nil {
		number, isNumber := new(big.Rat).SetString(strings.ReplaceAll(parts[1], "_", ""))
		if _, _, isUnit := quantity("1" + parts[2]); isNumber && isUnit {
			return term{number, parts[2]}, nil
		}
	}
	return term{}, fmt.Errorf("%q does not suit a range; write a number such as 20, 0.5, 5%%, 2KB, 250ms or 10Mbit", text)
}

// scale is the exact size of a unit, by way of its short decimal form.
func scale(unit string) *big.Rat {
	exact, _ := new(big.Rat).SetString(canonical("1" + unit))
	return exact
}

func add(from, to, step *big.Rat) (values []string, err error) {
	if span := new(big.Rat).Sub(to, from); step.Sign() == 0 || span.Sign() > 0 && step.Cmp(span) > 0 {
		return nil, errBadStep
	}
	for at := new(big.Rat).Set(from); at.Cmp(to) <= 0; at.Add(at, step) {
		if len(values) == maxPoints {
			return nil, errTooManyValues
		}
		values = append(values, decimal(at))
	}
	return values, nil
}

func decimal(number *big.Rat) string {
	digits, _ := number.FloatPrec()
	return number.FloatString(digits)
}

// multiply rounds to whole numbers if both ends are whole, and else to six digits.
func multiply(from, to *big.Rat, factorText string) (values []string, err error) {
	factor, kind, ok := quantity(factorText)
	if !ok || kind != plain || factor <= 1 || from.Sign() == 0 {
		return nil, errors.New("a geometric range starts above 0 and has a factor above 1, as in 10..1000:x2")
	}
	first, _ := from.Float64()
	last, _ := to.Float64()
	const slack = 1e-9 // so that rounding does not drop the last value
	steps := math.Floor(math.Log(last/first)/math.Log(factor) + slack)
	if steps >= maxPoints {
		return nil, errTooManyValues
	}
	for i := range int(steps) + 1 {
		value := first * math.Pow(factor, float64(i))
		if from.IsInt() && to.IsInt() {
			value = math.Round(value)
		} else {
			value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'g', 6, 64), 64)
		}
		values = append(values, strconv.FormatFloat(value, 'f', -1, 64))
	}
	return slices.Compact(values), nil
}
