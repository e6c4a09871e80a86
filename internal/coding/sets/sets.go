// Package sets converts between the two forms of a set of symbols: a list of
// numbers, and a slice of flags that is indexed by number. [Bits] packs such flags.
package sets

import "slices"

// Members lists the numbers that are set, ascending.
func Members(set []bool) (list []int) {
	if count := Count(set); count > 0 {
		list = make([]int, 0, count)
	}
	for i := 0; len(list) < cap(list); i++ {
		if set[i] {
			list = append(list, i)
		}
	}
	return list
}

// Count returns the number of members.
func Count(set []bool) (count int) {
	for _, member := range set {
		if member {
			count++
		}
	}
	return count
}

// Of returns a set of a size with these members. It ignores those that do not fit.
func Of(members []int, size int) []bool {
	set := make([]bool, size)
	for _, member := range members {
		if member >= 0 && member < size {
			set[member] = true
		}
	}
	return set
}

// Complement returns a new set.
func Complement(set []bool) []bool {
	out := make([]bool, len(set))
	for i, member := range set {
		out[i] = !member
	}
	return out
}

// All returns a set that has every number below a size.
func All(size int) []bool { return slices.Repeat([]bool{true}, size) }

// Upto lists those numbers.
func Upto(size int) []int {
	list := make([]int, size)
	for i := range list {
		list[i] = i
	}
	return list
}

// Without returns a copy of a list, less the members of a set.
func Without(list []int, set []bool) []int {
	return slices.DeleteFunc(slices.Clone(list), func(number int) bool { return set[number] })
}
