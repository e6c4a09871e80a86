package sweep

import (
	"strings"
	"testing"
)

func TestValues(t *testing.T) {
	for list, want := range map[string]string{
		"a, b,c":                   "a|b|c",
		"3..6":                     "3|4|5|6",
		"1,5..20:5":                "1|5|10|15|20",
		"1..10:4":                  "1|5|9",
		"7..7":                     "7",
		"0.1..0.7:0.1":             "0.1|0.2|0.3|0.4|0.5|0.6|0.7",
		"0..7.5%:2.5%":             "0%|2.5%|5%|7.5%",
		"1_000..3e3:1_000":         "1000|2000|3000",
		"500KB..1.5 MB:500KB":      "500KB|1000KB|1500KB",
		"1KiB..3KiB":               "1KiB|2KiB|3KiB",
		"0..1s:500ms":              "0ms|500ms|1000ms",
		"1min..2min:30s":           "60s|90s|120s",
		"500kbit..2Mbit:x2":        "500kbit|1000kbit|2000kbit",
		"1..1000:x10":              "1|10|100|1000",
		"1..6:x1.3":                "1|2|3|4|5",
		"0.001..0.1:x10":           "0.001|0.01|0.1",
		"{a: 1, b: [2, 3]},[4, 5]": "{a: 1, b: [2, 3]}|[4, 5]",
		`"a,b",it's,'c,d'`:         `"a,b"|it's|'c,d'`,
		"../a.blk,b..c":            "../a.blk|b..c",
		"1/4,1/3":                  "1/4|1/3",
	} {
		axis, err := ParseAxis("key=" + list)
		if got := strings.Join(axis.Values, "|"); got != want || err != nil {
			t.Errorf("%s gives %s, %v; want %s", list, got, err, want)
		}
	}
}

func TestBadValues(t *testing.T) {
	for text, want := range map[string]string{
		"key":                      "write KEY=a,b,c",
		"=1":                       "write KEY=a,b,c",
		"seed=1,2":                 "use --repeats",
		"key=1,,2":                 "empty value",
		"key=1\n2":                 "one line",
		"key=0.5,50%":              `"50%" repeats "0.5"`,
		"key=1s,1000ms":            "repeats",
		"key=9..1":                 "write 1..9",
		"key=1..":                  "does not suit",
		"key=-1..1":                "does not suit",
		"key=1..5:-1":              "does not suit",
		"key=1..5furlongs":         "does not suit",
		"key=0.1..0.5":             "needs a step",
		"key=1..5:0":               "above 0",
		"key=1..5:10":              "no longer than the range",
		"key=10..50%:10%":          "needs a unit",
		"key=1KB..2s":              "needs a unit",
		"key=0..8:x2":              "starts above 0",
		"key=1..8:x1":              "factor above 1",
		"key=1..1e99":              "more than 10000",
		"key=1..9:x1.00000001":     "more than 10000",
		"key=1..9000,10000..2e4:2": "more than 10000",
	} {
		if _, err := ParseAxis(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v; want %q", text, err, want)
		}
	}
}

func TestSeedsFollowValuesNotPlaces(t *testing.T) {
	one := Definition{Seed: 7, Repeats: 2, Axes: []Axis{{Key: "a", Values: []string{"0.5"}}, {Key: "b", Values: []string{"x"}}}}
	grown := Definition{Seed: 7, Repeats: 3, Axes: []Axis{{Key: "b", Values: []string{"y", "x"}}, {Key: "a", Values: []string{"1", "50%"}}}}
	// printf '7\n2\na=0.5\nb=x\n' | sha256sum
	if want, got := uint64(0x9f2b371b8bf4), one.seed(2); got != want || grown.seed(11) != want {
		t.Errorf("seeds %#x and %#x, want %#x", got, grown.seed(11), want)
	}
	seen := map[uint64]bool{}
	for _, grown.Seed = range []uint64{7, 8} {
		for run := range grown.runs() {
			seen[grown.seed(run+1)] = true
		}
	}
	if len(seen) != 24 {
		t.Errorf("24 runs have %d seeds", len(seen))
	}
}

func TestShardsPartitionTheRuns(t *testing.T) {
	const runs = 7
	for count := 1; count <= runs+2; count++ {
		owners := map[int]int{}
		for index := 1; index <= count; index++ {
			shard, held := Shard{index, count}, 0
			for run := 1; run <= runs; run++ {
				if shard.holds(run) {
					held++
					owners[run]++
				}
			}
			if held != shard.share(runs) {
				t.Errorf("shard %s holds %d runs, and counts %d", shard, held, shard.share(runs))
			}
		}
		for run := 1; run <= runs; run++ {
			if owners[run] != 1 {
				t.Errorf("run %d is in %d of %d shards", run, owners[run], count)
			}
		}
	}
}
