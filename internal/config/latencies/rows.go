package latencies

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
)

// row is a line of a sheet. After trim, its last cell is not empty.
type row []cell

// at gives an empty cell beyond the end.
func (r row) at(column int) cell {
	if column < len(r) {
		return r[column]
	}
	return cell{line: r[0].line}
}

func (r row) has(text string) bool {
	return slices.ContainsFunc(r, func(c cell) bool { return c.text == text })
}

// trim removes what a sheet has around its table: empty rows and columns, titles and comments.
func trim(rows []row) (table []row) {
	used := map[int]bool{}
	for _, r := range rows {
		for len(r) > 0 && r[len(r)-1].text == "" {
			r = r[:len(r)-1]
		}
		if len(r) == 0 || strings.HasPrefix(r[0].text, "# ") || len(table) == 0 && len(r) == 1 {
			continue
		}
		for column, c := range r {
			used[column] = used[column] || c.text != ""
		}
		table = append(table, r)
	}
	for i, r := range table {
		table[i] = nil
		for column, c := range r {
			if used[column] {
				table[i] = append(table[i], c)
			}
		}
	}
	return table
}

func readRows(rows []row) ([]entry, *lineError) {
	rows = trim(rows)
	if len(rows) == 0 {
		return nil, nil
	}
	top, body := rows[0], rows[1:]
	from, to := top.titled(fromWords), top.titled(toWords)
	switch {
	case len(from) == 1 && len(to) == 1 && from[0] != to[0] && !isMatrix(top, body):
		return readTitledPairs(top, body, from[0], to[0])
	case len(top) != 3 || isMatrix(top, body):
		return readMatrix(top, body)
	case isNumber(top[2].text) || slices.ContainsFunc(body, func(r row) bool { return r.has(top[0].text) || r.has(top[1].text) }):
		return readPairs(rows, len(top), 0, 1, 2)
	}
	return readTitledPairs(top, body, 0, 1)
}

// isMatrix tells one by its rows, which have the names of its columns.
func isMatrix(top row, body []row) bool {
	var names row
	for _, r := range body {
		names = append(names, r[0])
	}
	last := top[len(top)-1].text
	if isNumber(last) {
		// This may be the first of some pairs.
		return top[0].text == "" || len(top) > 2 && names.has(last) && names.has(top[1].text) && len(body) == len(top)-1
	}
	if len(top) < 3 || top[0].text == "" && len(top) == 3 {
		return true
	}
	endsWithARow := names.has(last) && !names.has(top[0].text)
	beginsWithARow := names.has(top[1].text) && isNumberOrBlank(body[0].at(1).text)
	return endsWithARow || beginsWithARow
}

func isNumberOrBlank(text string) bool { return isNumber(text) || isBlank(text) }

func readMatrix(top row, body []row) (entries []entry, fault *lineError) {
	columns := top[1:]
	if len(body) > 0 && body[0][0].text == top[0].text && len(body[0]) > len(top) {
		// R leaves the corner out.
		columns = top
	}
	if fault := checkUnique(columns, "column"); fault != nil {
		return nil, fault
	}
	var names row
	for _, r := range body {
		if len(r) > 1+len(columns) {
			return nil, errorAt(r[0].line, "the row of %.60q has %d cells after its name, but line %d names %d regions", r[0].text, len(r)-1, top[0].line, len(columns))
		}
		names = append(names, r[0])
		for i, to := range columns {
			entries = append(entries, entry{r[0], to, r.at(1 + i)})
		}
		if len(entries) > mostCells {
			return nil, errorAt(r[0].line, "the matrix has more than %d cells; keep the regions that you need", mostCells)
		}
	}
	if isTriangle(entries) {
		return entries, checkUnique(names, "row")
	}
	// A row of averages must not become a region.
	return entries, cmp.Or(checkUnique(names, "row"), checkMatched(names, columns, "row", "column"), checkMatched(columns, names, "column", "row"))
}

// isTriangle reports whether no pair is given both ways.
func isTriangle(entries []entry) bool {
	given := map[pair]bool{}
	for _, e := range entries {
		if isBlank(e.value.text) || e.from.text == e.to.text {
			continue
		}
		if given[pair{e.to.text, e.from.text}] {
			return false
		}
		given[pair{e.from.text, e.to.text}] = true
	}
	return true
}

func checkMatched(names, others row, kind, otherKind string) *lineError {
	for _, name := range names {
		if !others.has(name.text) {
			return errorAt(name.line, "the %s %.60q has no %s of just that name; add one, or remove the %[1]s", kind, name.text, otherKind)
		}
	}
	return nil
}

// mostCells bounds the memory, since short rows take next to none of the file.
const mostCells = 1 << 20

func checkUnique(names row, kind string) *lineError {
	lines := map[string]int{}
	for _, name := range names {
		if first, seen := lines[name.text]; seen && name.text != "" {
			return errorAt(name.line, "%.60q has a second %s, after that on line %d; keep one of them", name.text, kind, first)
		}
		lines[name.text] = name.line
	}
	return nil
}

// The words by which the columns of a list of pairs are known, in whatever order they are.
var (
	fromWords      = []string{"from", "source", "src", "origin", "sender"}
	toWords        = []string{"to", "destination", "dest", "dst", "target", "receiver"}
	valueWords     = []string{"ms", "latency", "delay", "ping", "rtt"}
	otherUnitWords = []string{"s", "sec", "secs", "seconds", "us", "µs", "μs", "usec", "microseconds", "ns", "nanoseconds"}
)

// titled lists the columns whose title has one of the words.
func (r row) titled(words []string) (columns []int) {
	for i, title := range r {
		own := strings.FieldsFunc(strings.ToLower(title.text), func(r rune) bool { return !unicode.IsLetter(r) })
		if slices.ContainsFunc(own, func(word string) bool { return slices.Contains(words, word) }) {
			columns = append(columns, i)
		}
	}
	return columns
}

func readTitledPairs(titles row, body []row, from, to int) ([]entry, *lineError) {
	values := []int{0, 1, 2}
	if len(titles) > len(values) {
		values = titles.titled(valueWords)
	}
	values = slices.DeleteFunc(values, func(column int) bool { return column == from || column == to })
	if len(values) != 1 {
		return nil, errorAt(titles[0].line, "it is not clear which of these %d columns has the latency; keep only from, to and ms", len(titles))
	}
	if slices.Contains(titles.titled(otherUnitWords), values[0]) {
		return nil, errorAt(titles[0].line, "the column %.60q seems not to be in milliseconds; convert it, and call it ms", titles[values[0]].text)
	}
	return readPairs(body, max(3, len(titles)), from, to, values[0])
}

func readPairs(rows []row, width, from, to, value int) (entries []entry, fault *lineError) {
	for _, r := range rows {
		if len(r) > width {
			return nil, errorAt(r[0].line, "there are %d cells, where the first line has %d; put quotes around a name or a number that holds the separator", len(r), width)
		}
		entries = append(entries, entry{r.at(from), r.at(to), r.at(value)})
	}
	return entries, nil
}
