package effects

import "slices"

// members lists the indices that are set, ascending.
func members(set []bool) []int {
	var list []int
	for i, member := range set {
		if member {
			list = append(list, i)
		}
	}
	return list
}

func complement(set []bool) []bool {
	out := make([]bool, len(set))
	for i, member := range set {
		out[i] = !member
	}
	return out
}

func everything(size int) []bool { return complement(make([]bool, size)) }

func without(symbols []int, refused []bool) []int {
	return slices.DeleteFunc(slices.Clone(symbols), func(symbol int) bool { return refused[symbol] })
}

// Upto lists the numbers from 0 and below n.
func Upto(n int) []int { return members(everything(n)) }
