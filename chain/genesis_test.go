package chain_test

import (
	"bytes"
	_ "embed"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/uncoded"
)

//go:embed testdata/genesis.json
var genesisText string

func genesis() chain.Genesis { return must(chain.ParseGenesis([]byte(genesisText))) }

// anyShape stands in for whatever scheme a genesis names.
type anyShape struct {
	scheme.Scheme
	spec scheme.Spec
}

func (s anyShape) Spec() scheme.Spec { return s.spec }

// cellular is anyShape with cells.
type cellular struct {
	anyShape
	scheme.Cellular
}

func (cellular) Cells() int { return 1 }

func chainOf(g chain.Genesis) *chain.Chain {
	return must(chain.New(g, cellular{anyShape: anyShape{must(uncoded.New(genesis().Shape)), g.Shape}}))
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got error %v, want one with %q", err, want)
	}
}

func TestGenesisFormatIsStable(t *testing.T) {
	if text := must(genesis().Marshal()); string(text) != genesisText {
		t.Errorf("wrote\n%s", text)
	}
	// Computed outside Go, from the layout in the package's comment.
	if id := chainOf(genesis()).ID().String(); id != "855454d4dc29ad2c0190b8c0c709279557f6e49e7972397b2dca005b25e80082" {
		t.Errorf("ID is %s", id)
	}
}

func TestIDIgnoresSpelling(t *testing.T) {
	respelled := "\uFEFF" + strings.NewReplacer("\n", "\r\n", `"2s"`, `"2000ms"`, "12:00:00Z", "13:00:00+01:00",
		"3b6a", "3B6A", `"rate": 0`, `"rate": -0.0`).Replace(genesisText)
	if chainOf(must(chain.ParseGenesis([]byte(respelled)))).ID() != chainOf(genesis()).ID() {
		t.Error("the same values have another ID")
	}
}

// leaves returns every scalar in v, so that a field added later is tested too.
func leaves(v reflect.Value) (found []reflect.Value) {
	switch {
	case v.Kind() == reflect.Pointer && !v.IsNil():
		return leaves(v.Elem())
	case v.Kind() == reflect.Pointer:
	case v.Kind() == reflect.Slice:
		return leaves(v.Index(0))
	case v.Kind() == reflect.Struct && v.Type() != reflect.TypeFor[time.Time]():
		for _, field := range v.Fields() {
			found = append(found, leaves(field)...)
		}
	default:
		return []reflect.Value{v}
	}
	return found
}

func TestEveryValueIsInTheIDAndTheFile(t *testing.T) {
	seen := map[chain.Hash]bool{chainOf(genesis()).ID(): true}
	genesis := func() chain.Genesis {
		g := genesis()
		g.Route, g.Custody = "dht", &chain.Custody{Groups: 8, PerNode: 2, Copies: 2}
		g.Follow = &chain.Follow{Depth: 9}
		g.Timing.Retry = time.Minute
		return g
	}
	seen[chainOf(genesis()).ID()] = true
	for i := range leaves(reflect.ValueOf(genesis())) {
		g := genesis()
		switch v := leaves(reflect.ValueOf(&g))[i]; {
		case v.CanInt():
			v.SetInt(v.Int() + 1)
		case v.CanUint():
			v.SetUint(v.Uint() + 1)
		case v.CanFloat():
			v.SetFloat(1.0 / 3)
		case v.Type() == reflect.TypeFor[chain.Route]():
			g.Route = chain.Relay
		case v.Addr().Interface() == &g.Custody.Headers:
			v.SetBool(true)
		case v.Kind() == reflect.Bool:
			if v.SetBool(true); !strings.Contains(fmt.Sprint(g.Marshal()), "shape.shares: with coins") {
				t.Error("shares go with coins")
			}
			g.Coins, g.Shape.Shares = nil, false
			seen[chainOf(g).ID()], g.Shape.Shares = true, true
		case v.Kind() == reflect.String:
			v.SetString(v.String() + `<é">`)
		default:
			g.Start = g.Start.Add(1)
		}
		id := chainOf(g).ID()
		if seen[id] {
			t.Errorf("value %d is not in the ID: %+v", i, g)
		}
		seen[id] = true
		if again := must(chain.ParseGenesis(must(g.Marshal()))); !reflect.DeepEqual(again, g) {
			t.Errorf("wrote %+v, read %+v", g, again)
		}
	}
	if len(seen) < 21 {
		t.Errorf("tried only %d values", len(seen)-1)
	}
}

var badGenesisEdits = []struct{ old, edited, want string }{
	{`"format": 1`, `"format": 2, "novel": {}`, "format 2 is newer"},
	{`"format": 1`, `"format": 0`, "format 0 does not exist"},
	{`"format": 1,`, ``, `key "format" is missing from the file`},
	{`"history"`, `"histroy"`, `line 19: unknown key "histroy" in the file; its keys are format, network,`},
	{`"k"`, `"K"`, `line 8: unknown key "K" in shape`},
	{`"q": 0`, `"q": 0, "\u0071": 0`, `line 10: key "q" is repeated in shape`},
	{`"amount": 1000`, `"amount": 1, "amount": 1`, `key "amount" is repeated in coins[0]`},
	{`"amount": 1000`, `"amount": -1`, "coins[0].amount: expected a whole number"},
	{`"amount": 1000`, `"amount": 0`, "coins[0].amount: 0 is not between"},
	{`"k": 16`, `"k": null`, "shape.k: expected a whole number"},
	{`"k": 16`, `"k": 1.5`, "shape.k: expected a whole number"},
	{`"k": 16`, `"k": 0`, "shape.k: 0 is not between"},
	{`"k": 16,`, `"k": 16`, "line 9: not JSON"},
	{`"rate": 0`, `"rate": "1/2"`, "shape.rate: expected a number"},
	{`"rate": 0`, `"rate": 2`, "shape.rate: 2 is not between 0 and 1"},
	{`"symbol_size": 100`, `"symbol_size": 2000000000`, "shape.symbol_size"},
	{`"2s"`, `2`, "timing.block_time: expected text in quotes"},
	{`"2s"`, `"2"`, `timing.block_time: "2" is not a duration`},
	{`"2s"`, `"0s"`, "timing.block_time: 0s is not between"},
	{`"6s"`, `"9000h"`, "timing.sample_timeout"},
	{`"4.5s"`, `"-1s"`, "timing.fraud_window"},
	{`"history": 64`, `"history": 64, "route": "d\nht"`, `route: "d\nht" is not a name`},
	{`"history": 64`, `"history": 64, "route_keys": "{}"`, "route_keys: there is no route"},
	{`"history": 64`, `"history": 64, "custody": {"groups": 4, "per_node": 5, "copies": 1}`, "custody.per_node: 5 is not between 1 and 4"},
	{`"history": 64`, `"history": 64, "custody": {"groups": 4, "per_node": 1}`, `key "copies" is missing`},
	{`"history": 64`, `"history": 64, "follow": {"depth": 0}`, "follow.depth: 0 is not between"},
	{`"4.5s"`, `"4.5s", "retry": "-1s"`, "timing.retry: -1s is not between"},
	{`"history": 64`, `"history": 0`, "history: 0 is not between"},
	{`2026-01-31T`, `9999-01-31T`, "start: year"},
	{`2026-01-31T`, `31.1.2026 `, "is not a time"},
	{`"3b6a`, `"xx6a`, "is not a key"},
	{`"3b6a`, `"6a`, "producer: the key has 31 bytes"},
	{`"example"`, `""`, "network:"},
	{`"example"`, `"a\u001b[2J"`, `network: "a\x1b[2J" is not a name`},
	{`"example"`, "\"\xff\"", "not UTF-8"},
	{`"coins": [`, `"coins": [[],`, "coins[0] must be an object"},
	{`"coins": [`, `"coins": 1, "x": [`, "coins must be a list"},
	{"]\n}", "]\n}{}", "not JSON"},
	{genesisText, "", "not JSON"},
	{genesisText, "[]", "the file must be an object"},
}

func TestBadGenesisIsExplained(t *testing.T) {
	for _, edit := range badGenesisEdits {
		_, err := chain.ParseGenesis([]byte(strings.Replace(genesisText, edit.old, edit.edited, 1)))
		wantError(t, err, edit.want)
	}
	_, err := chain.ParseGenesis([]byte(genesisText + strings.Repeat(" ", 1<<20)))
	wantError(t, err, "longer than the limit")
	_, err = chain.ParseGenesis(bytes.Repeat([]byte("["), 1<<20))
	wantError(t, err, "not JSON")
}

func TestLargestGenesisCanBeReadBack(t *testing.T) {
	g := genesis()
	for len(g.Coins) < 4096 {
		g.Coins = append(g.Coins, chain.Coin{Owner: g.Producer, Amount: math.MaxUint64})
	}
	if _, err := chain.ParseGenesis(must(g.Marshal())); err != nil {
		t.Error(err)
	}
	g.Coins = append(g.Coins, g.Coins[0])
	_, err := g.Marshal()
	wantError(t, err, "at most 4096")
}

func TestNewRefuses(t *testing.T) {
	s := must(uncoded.New(genesis().Shape))
	for want, spoil := range map[string]func(*chain.Genesis){
		"shape really used": func(g *chain.Genesis) { g.Shape.Rate = 0.5 },
		"shape.rate: NaN":   func(g *chain.Genesis) { g.Shape.Rate = math.NaN() },
		"all zeros":         func(g *chain.Genesis) { clear(g.Producer) },
		"start: year":       func(g *chain.Genesis) { g.Start = time.Time{} },
	} {
		g := genesis()
		spoil(&g)
		_, err := chain.New(g, s)
		wantError(t, err, want)
	}
	_, err := chain.New(genesis(), nil)
	wantError(t, err, "no scheme")
}

func TestChainSharesNoMemory(t *testing.T) {
	given := genesis()
	c := chainOf(given)
	for _, g := range []chain.Genesis{given, c.Genesis()} {
		g.Producer[0]++
		g.Coins[0].Owner[0]++
		g.Coins[0].Amount++
	}
	if !reflect.DeepEqual(c.Genesis(), genesis()) {
		t.Error("a caller changed the chain's genesis")
	}
}

func TestLatestSlot(t *testing.T) {
	c := chainOf(genesis())
	for since, want := range map[time.Duration]uint64{
		-time.Hour: 0, -5*time.Second - 1: 0, -5 * time.Second: 1, 0: 3, time.Second - 1: 3, time.Second: 4, time.Hour: 1803,
	} {
		if got := c.LatestSlot(genesis().Start.Add(since)); got != want {
			t.Errorf("%v after the start: slot %d, want %d", since, got, want)
		}
	}
}

func FuzzParseGenesis(f *testing.F) {
	f.Add(genesisText)
	for _, edit := range badGenesisEdits {
		f.Add(strings.Replace(genesisText, edit.old, edit.edited, 1))
	}
	f.Fuzz(func(t *testing.T, text string) {
		g, err := chain.ParseGenesis([]byte(text))
		if err != nil {
			return
		}
		if again := must(chain.ParseGenesis(must(g.Marshal()))); chainOf(again).ID() != chainOf(g).ID() {
			t.Errorf("wrote %+v, read %+v", g, again)
		}
	})
}
