package latencies

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

// describe lists the latencies between different regions, row by row.
func describe(text string) string {
	table, err := Parse("f", []byte(text))
	if err != nil {
		return err.Error()
	}
	var all []string
	regions := slices.Sorted(slices.Values(table.Regions))
	for _, from := range regions {
		for _, to := range regions {
			if took, err := table.Between(from, to); from != to && err != nil {
				return err.Error()
			} else if from != to {
				all = append(all, fmt.Sprintf("%s>%s %v", from, to, took))
			}
		}
	}
	return strings.Join(all, ", ")
}

func TestEveryFormGivesTheSameTable(t *testing.T) {
	const (
		want   = "a>b 12.5ms, a>c 30ms, b>a 12.5ms, b>c 40ms, c>a 30ms, c>b 40ms"
		matrix = ",a,b,c\na,1,12.5,30\nb,12.5,2,40\nc,30,40,3\n"
	)
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.NewReplacer(",", "\t", "\n", "\r\n").Replace(matrix))
	for name, text := range map[string]string{
		"a matrix":            matrix,
		"a mark and CRLF":     "\ufeff" + strings.ReplaceAll(matrix, "\n", "\r\n"),
		"CR":                  strings.ReplaceAll(matrix, "\n", "\r"),
		"UTF-16 with tabs":    wide,
		"semicolons":          strings.NewReplacer(",", ";", ".", ",").Replace(matrix),
		"a sep line":          "sep=:\n" + strings.ReplaceAll(matrix, ",", ":"),
		"a title":             "Pings of May,,,\n\n" + matrix,
		"a corner":            `from\to` + matrix,
		"no corner":           matrix[1:],
		"margins":             ",,,,,\n,,a,b,c,\n,a,1,12.5,30,\n,b,12.5,2,40,\n,c,30,40,3,\n,,,,,\n",
		"rows out of order":   ",a,b,c\nc,30,40,3\na,1,12.5,30\nb,12.5,2,40",
		"an upper triangle":   ",a,b,c\na,-,12.5,30\nb,,-,40\nc,,,-\n",
		"a lower triangle":    ",a,b\nb,12.5\nc,30,40\n",
		"quotes and units":    `"", "a", "b", "c"` + "\n" + `"a",,"12,5 ms",30ms` + "\nb,,,40\u00a0MS\n",
		"an empty column":     "a,,b,12.5\na,,c,30\nc,,b,40\n",
		"pairs":               "a,b,12.5\na,c,30\nc,b,40\n",
		"pairs with titles":   "Von;Nach;Zeit\na;b;12,5\na;c;30\nc;b;40\n",
		"pairs with an index": ",ping_ms,sent,dst,src\n0,12.5,9,b,a\n1,30,9,c,a\n2,40,9,b,c\n",
		"objects":             `{"a": {"b": 12.5, "c": 3e1}, "b": {"b": null, "c": "40 ms"}}`,
		"wrapped objects":     `{"date": "May", "data": {"a": {"b": 12.5, "c": 30}, "b": {"c": 40}}}`,
		"a list of objects":   `[{"from": "a", "ms": 12.5, "to": "b"}, {"to": "c", "from": "a", "ms": 30}, {"from": "b", "to": "c", "ms": 40}]`,
		"a list of lists":     `[["a", "b", 12.5], ["a", "c", 30], ["b", "c", 40]]`,
		"names and numbers":   `{"regions": ["a", "b", "c"], "ms": [[1, 12.5, 30], [12.5, 2, 40], [30, 40, 3]]}`,
	} {
		if got := describe(text); got != want {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestThreeColumnsAreAMatrixOrPairs(t *testing.T) {
	for text, want := range map[string]string{
		"x,a,b\na,1,5\nb,7,1":           "a>b 5ms, b>a 7ms",
		"x,a,b\na,1,5":                  "a>b 5ms, b>a 5ms",
		"a,b,5\nb,a,7":                  "a>b 5ms, b>a 7ms",
		"a,a,1\na,b,5\nb,b,1":           "a>b 5ms, b>a 5ms",
		"1,2,5\n2,1,7":                  "1>2 5ms, 2>1 7ms",
		"id,1,2\n1,0,5\n2,7,0":          "1>2 5ms, 2>1 7ms",
		"to,from,ms\na,b,5\nb,a,7":      "a>b 7ms, b>a 5ms",
		"S\xe3o Paulo;b;1,234":          "São Paulo>b 1.234ms, b>São Paulo 1.234ms",
		`{"data": {"data": 1, "b": 5}}`: "b>data 5ms, data>b 5ms",
	} {
		if got := describe(text); got != want {
			t.Errorf("%q: got %s", text, got)
		}
	}
}

func TestFaultsAreNamedWithTheirLine(t *testing.T) {
	for text, want := range map[string]string{
		"":                                       "f:1: there are no latencies",
		"PK\x03\x04\x00":                         "f:1: this is no text",
		",a,b,c\na,1,2,3\nb,2,1\nc,3,,1":         `f:3: no latency is given between "b" and "c"`,
		"sep=;\n;a;b\na;1;-2":                    `f:3: from "a" to "b": "-2" is negative`,
		",a,b\n\na,1,NaN":                        `f:3: from "a" to "b": "NaN" is no number`,
		"a,b,slow\nb,a,3":                        `f:1: from "a" to "b": "slow" is no number`,
		"a,b,1\nb,a,1e999":                       `f:2: from "b" to "a": "1e999" is more than an hour`,
		"a,b,1\nb,a,2 s":                         `f:2: from "b" to "a": "2 s" is no number`,
		"a,b,1\nb,c,1\na,b,1":                    `f:3: the latency from "a" to "b" is also on line 1`,
		",a,b,a\na,1,2":                          `f:1: "a" has a second column`,
		",a,b\na,1,\na,,2":                       `f:3: "a" has a second row, after that on line 2`,
		",a,b\na,1,2,5":                          `f:2: the row of "a" has 3 cells`,
		"from,to,ms\na,b,2,5":                    "f:2: there are 4 cells",
		",a,b\na,0,5\nb,0,0":                     `f:3: the latency from "b" to "a" is 0, but 5ms the other way`,
		"a,b,\"1,234\"":                          `f:1: the comma in "1,234" may mark decimals or thousands`,
		"a;b;1.234\nb;a;2,5":                     `f:2: "2,5" has a comma, and "1.234" on line 1 a point`,
		"from,to,min_ms,max_ms\na,b,1,2":         "f:1: it is not clear which",
		"from,to,rtt (s)\na,b,1":                 `f:1: the column "rtt (s)" seems not to be in milliseconds`,
		",A,B\na,1,2\nb,2,1":                     `f:1: "A" is written "a" on line 2`,
		"a,b,1\n,b,2":                            "f:2: a region has no name",
		"a,b\x1b,1":                              `f:1: the name "b\x1b" holds a control character`,
		"a,b,1\n\"b,a,2":                         `f:2: extraneous or missing "`,
		"{\"a\": {\n\"b\": 1,\n\"b\": 2}}":       `f:3: the latency from "a" to "b" is also on line 2`,
		"{\"a\": {\"a\": 1,\n\"b\": [1]}}":       `f:2: from "a" to "b": "[" is no number`,
		"{\"a\":\n{\"b\": 1,}}":                  "f:2: this is no valid JSON",
		`{"unit": "s", "data": [["a", "b", 1]]}`: `f:1: the unit is "s"`,
		",a,b\na,1,2\nb,2,1\nMean,1,1":           `f:4: the row "Mean" has no column`,
		"[\n1]":                                  `f:2: "1" is no row of latencies`,
	} {
		if got := describe(text); !strings.HasPrefix(got, want) {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{",a,b\na,1,2\nb,2,1", "sep=;\nfrom;to;ms\na;b;1,5", `{"n": ["a"], "m": [[1]]}`, `[{"from": "a", "to": "b", "ms": 1}, []]`} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if table, err := Parse("f", data); err == nil && len(table.Regions) == 0 || err != nil && !strings.HasPrefix(err.Error(), "f:") {
			t.Errorf("got %v and %v", table, err)
		}
	})
}
