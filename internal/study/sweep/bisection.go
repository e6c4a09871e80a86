package sweep

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"
)

// maxSteps keeps the numbers of runs within what JSON readers hold exactly.
const maxSteps = 1_000_000_000

// Bisection is a numeric key, and the rising values among which its limit is sought. They are numbered from 0.
type Bisection struct {
	Key string `json:"key"`
	// Range is the values as they were typed.
	Range string `json:"range"`

	// listed has the values unless they rise by equal steps, of which there may be too many to list.
	listed         []string
	from, to, step *big.Rat
	unit           string
	count          int
}

// ParseBisection reads KEY=FROM..TO, with a step or a factor as in ParseAxis, or KEY=a,b,c.
func ParseBisection(text string) (*Bisection, error) {
	key, values, _ := strings.Cut(text, "=")
	b := &Bisection{Key: strings.TrimSpace(key), Range: strings.TrimSpace(values)}
	if b.Key == "" || b.Range == "" {
		return nil, errors.New("write KEY=FROM..TO, or KEY=FROM..TO:STEP")
	}
	if err := checkKey(text); err != nil {
		return nil, err
	}
	read := b.readList
	if parts := rangeSyntax.FindStringSubmatch(b.Range); parts != nil && !strings.ContainsAny(b.Range, ",x") && !strings.Contains(b.Range, "...") {
		read = func() error { return b.readSteps(parts[1], parts[2], parts[3]) }
	}
	if err := read(); err != nil {
		return nil, err
	}
	if b.count < 2 {
		return nil, errors.New("one value is no range; write FROM..TO, as in 1..256")
	}
	return b, nil
}

func (b *Bisection) readSteps(from, to, step string) error {
	texts := []string{from, to}
	if step != "" {
		texts = append(texts, step)
	}
	numbers, unit, err := inOneUnit(texts)
	if err != nil {
		return err
	}
	b.from, b.to, b.unit = numbers[0], numbers[1], unit
	b.step = append(numbers, big.NewRat(1, 1))[2]
	span := new(big.Rat).Sub(b.to, b.from)
	switch {
	case span.Sign() < 0:
		return fmt.Errorf("a range must rise, wherever the expectations hold; write %s..%s", to, from)
	case step == "" && (!b.from.IsInt() || !b.to.IsInt()):
		return fmt.Errorf("%s needs a step, which is how closely the limit is found, as in 0.1..0.5:0.01", b.Range)
	case b.step.Sign() == 0 || span.Sign() > 0 && b.step.Cmp(span) > 0:
		return errBadStep
	}
	steps := span.Quo(span, b.step)
	if steps.Cmp(big.NewRat(maxSteps, 1)) > 0 {
		return fmt.Errorf("has more than %d values; take larger steps", maxSteps)
	}
	b.count = int(new(big.Int).Quo(steps.Num(), steps.Denom()).Int64()) + 1
	if !steps.IsInt() {
		b.count++ // a shorter last step reaches the end
	}
	return nil
}

func (b *Bisection) readList() error {
	axis, err := ParseAxis(b.Key + "=" + b.Range)
	if err != nil {
		return err
	}
	var numbers []float64
	for _, value := range axis.Values {
		number, _, ok := quantity(value)
		if hint := rangeHint(value); hint != "" {
			return errors.New(hint)
		}
		if !ok {
			return fmt.Errorf("%q is no number; only numbers can be bisected, and --vary takes other values", value)
		}
		numbers = append(numbers, number)
	}
	if !slices.IsSorted(numbers) {
		return errors.New("the values must rise")
	}
	b.listed, b.count = axis.Values, len(axis.Values)
	return nil
}

// UnmarshalJSON works the values out again.
func (b *Bisection) UnmarshalJSON(data []byte) error {
	var typed struct{ Key, Range string }
	if err := json.Unmarshal(data, &typed); err != nil {
		return err
	}
	parsed, err := ParseBisection(typed.Key + "=" + typed.Range)
	if err == nil {
		*b = *parsed
	}
	return err
}

// String is what --bisect takes. It is empty for nil.
func (b *Bisection) String() string {
	if b == nil {
		return ""
	}
	return b.Key + "=" + b.Range
}

func (b *Bisection) last() int { return b.count - 1 }

func (b *Bisection) value(index int) string {
	switch {
	case b.listed != nil:
		return b.listed[index]
	case index == b.last():
		return decimal(b.to) + b.unit
	}
	offset := new(big.Rat).Mul(b.step, big.NewRat(int64(index), 1))
	return decimal(offset.Add(offset, b.from)) + b.unit
}

// describe states the range and its resolution.
func (b *Bisection) describe() string {
	text := fmt.Sprintf("%s from %s to %s", b.Key, b.value(0), b.value(b.last()))
	if b.listed != nil {
		return fmt.Sprintf("%s, among %d values", text, b.count)
	}
	return fmt.Sprintf("%s in steps of %s%s", text, decimal(b.step), b.unit)
}

// Value is one of a Bisection, as --set takes it. In JSON it is a number unless it has a unit.
type Value string

// MarshalJSON writes a number, or a string.
func (v Value) MarshalJSON() ([]byte, error) {
	if _, err := strconv.ParseFloat(string(v), 64); err == nil && json.Valid([]byte(v)) {
		return []byte(v), nil
	}
	return json.Marshal(string(v))
}

// UnmarshalJSON reads either.
func (v *Value) UnmarshalJSON(data []byte) error {
	*v = Value(strings.Trim(string(data), `"`))
	if _, _, ok := quantity(string(*v)); !ok {
		return fmt.Errorf("%s is no value of a bisection", data)
	}
	return nil
}

// number is in the dimension's base unit.
func (v Value) number() float64 {
	number, _, _ := quantity(string(v))
	return number
}
