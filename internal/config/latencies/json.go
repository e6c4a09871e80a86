package latencies

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// value is JSON with its order, its lines and its repeated keys, all of which a map would lose.
type value struct {
	key cell
	// cell has the line, and the text unless the value is null, an object or an array.
	cell
	// opening is { or [, or else 0.
	opening  json.Delim
	children []value
}

func (v value) isObject() bool { return v.opening == '{' }
func (v value) isArray() bool  { return v.opening == '[' }
func (v value) isSingle() bool { return v.opening == 0 }

// isTable reports whether the value holds nothing but objects and arrays.
func (v value) isTable() bool {
	return len(v.children) > 0 && !slices.ContainsFunc(v.children, value.isSingle)
}

// jsonReader reads valid JSON.
type jsonReader struct {
	decoder *json.Decoder
	text    string
	// offset is the end of the last token, and line has it.
	offset int64
	line   int
}

func (r *jsonReader) token() (json.Token, int) {
	token, _ := r.decoder.Token() // the text is valid
	end := r.decoder.InputOffset()
	r.line += strings.Count(r.text[r.offset:end], "\n")
	r.offset = end
	return token, r.line
}

func (r *jsonReader) value() (v value) {
	token, line := r.token()
	v.line = line
	if v.opening, _ = token.(json.Delim); v.isSingle() {
		if token != nil {
			v.cell = newCell(fmt.Sprint(token), line)
		}
		return v
	}
	// An error about a cell quotes this.
	v.text = v.opening.String()
	for r.decoder.More() {
		var key cell
		if v.isObject() {
			key = r.value().cell
		}
		child := r.value()
		child.key = key
		v.children = append(v.children, child)
	}
	r.token()
	return v
}

func readJSON(text string) ([]entry, *lineError) {
	if broken, ok := errors.AsType[*json.SyntaxError](json.Unmarshal([]byte(text), new(json.RawMessage))); ok {
		return nil, errorAt(1+strings.Count(text[:max(0, broken.Offset-1)], "\n"), "this is no valid JSON: %v", broken)
	}
	reader := jsonReader{decoder: json.NewDecoder(strings.NewReader(text)), text: text, line: 1}
	reader.decoder.UseNumber()
	return readValue(reader.value())
}

func readValue(v value) ([]entry, *lineError) {
	tables := slices.DeleteFunc(slices.Clone(v.children), func(child value) bool { return !child.isTable() })
	switch {
	case v.isObject() && len(tables) == 1:
		return readWrapped(v, tables[0])
	case len(v.children) > 0 && !v.isTable():
		odd := v.children[slices.IndexFunc(v.children, value.isSingle)]
		return nil, errorAt(odd.line, `%.40q is no row of latencies; write {"a": {"b": 12}} or [{"from": "a", "to": "b", "ms": 12}]`, odd.text)
	case v.isObject():
		return readObjects(v)
	}
	return readRows(rowsOf(v))
}

// readWrapped reads the table in an object such as {"data": ...}. A bare matrix takes its names from a list beside it.
func readWrapped(wrapper, table value) ([]entry, *lineError) {
	for _, v := range wrapper.children {
		if strings.HasPrefix(strings.ToLower(v.key.text), "unit") && slices.Contains(otherUnitWords, strings.ToLower(v.text)) {
			return nil, errorAt(v.line, "the unit is %q; convert the latencies to milliseconds", v.text)
		}
	}
	at := slices.IndexFunc(wrapper.children, func(v value) bool { return v.isArray() && !v.isTable() })
	first := table.children[0]
	if at < 0 || !table.isArray() || !first.isArray() || len(first.children) == 0 || !isNumberOrBlank(first.children[0].text) {
		return readValue(table)
	}
	names := cellsOf(wrapper.children[at])
	if len(names) != len(table.children) {
		return nil, errorAt(table.line, "the matrix has %d rows, but line %d names %d regions", len(table.children), wrapper.children[at].line, len(names))
	}
	var body []row
	for i, child := range table.children {
		body = append(body, append(row{{names[i].text, child.line}}, cellsOf(child)...))
	}
	return readMatrix(append(row{{line: names[0].line}}, names...), body)
}

func cellsOf(v value) (cells row) {
	for _, child := range v.children {
		cells = append(cells, child.cell)
	}
	return cells
}

// readObjects reads {"from": {"to": 12}}.
func readObjects(v value) (entries []entry, fault *lineError) {
	var names row
	for _, from := range v.children {
		if !from.isObject() {
			return nil, errorAt(from.line, `the row of %.60q has no names; write it as {"b": 12}`, from.key.text)
		}
		names = append(names, from.key)
		entries = append(entries, entry{from.key, from.key, cell{}})
		for _, to := range from.children {
			entries = append(entries, entry{from.key, to.key, to.cell})
		}
	}
	return entries, checkUnique(names, "row")
}

// rowsOf turns an array of arrays, or of objects, into a sheet. The keys of the first object are its titles.
func rowsOf(v value) (rows []row) {
	var titles row
	for _, item := range v.children {
		if item.isArray() {
			rows = append(rows, cellsOf(item))
			continue
		}
		if titles == nil {
			for _, child := range item.children {
				titles = append(titles, child.key)
			}
			rows = append(rows, titles)
		}
		cells := make(row, len(titles))
		for i, title := range titles {
			cells[i].line = item.line
			if at := slices.IndexFunc(item.children, func(child value) bool { return child.key.text == title.text }); at >= 0 {
				cells[i] = item.children[at].cell
			}
		}
		rows = append(rows, cells)
	}
	return rows
}
