package polar

import (
	"fmt"
	"iter"
	"math/bits"
	"slices"
)

// MaxLength is the longest code that can be designed.
const MaxLength = 1 << 19

// Code is a systematic polar code, made by [SEF] or [Naive]. It is immutable.
type Code struct {
	stages      int
	information []int   // rows, ascending
	position    []int32 // by row
}

// SEF designs a code with k information rows by sampling efficient freezing. It
// has the threshold of [Naive], and is shorter than target if rows at the end
// can be frozen and punctured.
func SEF(target, k int) (*Code, error) {
	if err := checkSize(target, k); err != nil {
		return nil, err
	}
	weight, _ := leastWeight(target, k)
	information := make([]int, 0, k)
	for row := 0; len(information) < k; row++ {
		if rowWeight(row) >= weight {
			information = append(information, row)
		}
	}
	return newCode(target, information[k-1]+1, information), nil
}

// Naive designs a code of exactly the given length by freezing the rows with the
// smallest stopping trees, and of equals the lowest.
func Naive(length, k int) (*Code, error) {
	if err := checkSize(length, k); err != nil {
		return nil, err
	}
	weight, surplus := leastWeight(length, k)
	information := make([]int, 0, k)
	for row := range length {
		switch w := rowWeight(row); {
		case w == weight && surplus > 0:
			surplus--
		case w >= weight:
			information = append(information, row)
		}
	}
	return newCode(length, length, information), nil
}

func checkSize(length, k int) error {
	if k < 1 || length <= k || length > MaxLength {
		return fmt.Errorf("polar: no code of length %d has k = %d; it takes 1 <= k < length <= %d", length, k, MaxLength)
	}
	return nil
}

func rowWeight(row int) int { return bits.OnesCount(uint(row)) }

// leastWeight returns the greatest weight that k rows reach, and how many more than k do.
func leastWeight(length, k int) (weight, surplus int) {
	var rows [bits.UintSize]int
	for row := range length {
		rows[rowWeight(row)]++
	}
	weight = len(rows)
	for surplus = -k; surplus < 0; surplus += rows[weight] {
		weight--
	}
	return weight, surplus
}

func newCode(target, length int, information []int) *Code {
	c := &Code{stages: bits.Len(uint(target - 1)), information: information, position: make([]int32, length)}
	data, parity := 0, len(information)
	for row := range length {
		if data < len(information) && information[data] == row {
			c.position[row] = int32(data)
			data++
		} else {
			c.position[row] = int32(parity)
			parity++
		}
	}
	return c
}

// Length counts the symbols, after puncturing.
func (c *Code) Length() int { return len(c.position) }

// InformationRows returns the rows that are not frozen, ascending.
func (c *Code) InformationRows() []int { return slices.Clone(c.information) }

// Threshold is the fewest hidden symbols that stall the peeling decoder.
func (c *Code) Threshold() int {
	weight := c.stages
	for _, row := range c.information {
		weight = min(weight, rowWeight(row))
	}
	return 1 << weight
}

// StoppingTree returns the positions, ascending, in which a row's stopping tree
// ends, or nil if there is no such row.
func (c *Code) StoppingTree(row int) []int {
	if row < 0 || row >= c.Length() {
		return nil
	}
	leaves := make([]int, 0, 1<<rowWeight(row))
	for leaf := row; leaf > 0; leaf = (leaf - 1) & row {
		leaves = append(leaves, int(c.position[leaf]))
	}
	leaves = append(leaves, int(c.position[0]))
	slices.Sort(leaves)
	return leaves
}

// SmallestStoppingTrees yields the stopping trees of Threshold positions that
// stall the decoder, lowest row first.
func (c *Code) SmallestStoppingTrees() iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		threshold := c.Threshold()
		for _, row := range c.information {
			if 1<<rowWeight(row) == threshold && !yield(c.StoppingTree(row)) {
				return
			}
		}
	}
}
