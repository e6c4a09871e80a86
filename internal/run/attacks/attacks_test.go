package attacks

import (
	"crypto/ed25519"
	"crypto/sha256"
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/protocol/committee"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/run/effects"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// applied plans attacks on T1, with a sample timeout of 4 s.
func applied(t *testing.T, attacks string, sets ...string) *effects.Effects {
	t.Helper()
	s, err := scenario.Parse(Registry(), "test", []byte("{seed: 1, phases: [{attacks: ["+attacks+"]}]}"), ".", sets)
	if err != nil {
		t.Fatal(err)
	}
	p, err := plan.New(s, plan.Setting{ShapedLinks: true})
	if err != nil {
		t.Fatal(err)
	}
	e, err := Apply(p, 1, s.Phases[0].Attacks)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func hiddenBy(e *effects.Effects) []int { return e.Truth(e.Plan().Block(0)).Hidden }

func TestForecasts(t *testing.T) {
	for attacks, want := range map[string]struct {
		forecast collector.Forecast
		refused  int
		deadEnd  bool
	}{
		"":                                         {collector.AllAccept, 0, false},
		"false_proofs":                             {collector.AllAccept, 0, false},
		"withhold":                                 {collector.ByDraw, 32, true},
		"withhold: {spare: 1}":                     {collector.AllAccept, 31, true},
		"withhold: {from: full}":                   {collector.AllAccept, 0, true},
		"withhold, disclose: {to: 1}":              {"", 32, true},
		"withhold, release":                        {collector.ByDraw, 32, true},
		"withhold, release: {after: 1s}":           {collector.AllAccept, 32, true},
		"withhold, release: {after: 4s}":           {"", 32, true},
		"withhold, invalid_transfer":               {collector.ByDraw, 32, true},
		"miscode: {hide: true}":                    {collector.AllReject, 1, true},
		"miscode: {layer: 1}, withhold":            {collector.AllReject, 32, true},
		"miscode, withhold: {layer: 1}":            {collector.ByDraw, -1, true},
		"invalid_transfer, withhold: {from: full}": {"", 0, true},
		"corrupt":                                  {collector.ByDraw, 890, true},
		"corrupt: {to: light}":                     {collector.AllAccept, 890, true},
		"delay: {by: 3s}":                          {"", 0, true},
		"equivocate, withhold":                     {collector.AllReject, 32, true},
	} {
		e := applied(t, attacks)
		truth := e.Truth(e.Plan().Block(0))
		if truth.Forecast != want.forecast || want.refused >= 0 && len(truth.Refused) != want.refused || e.DeadEnd() != want.deadEnd {
			t.Errorf("[%s]: forecast %q, %d refused, dead end %t; want %+v", attacks, truth.Forecast, len(truth.Refused), e.DeadEnd(), want)
		}
	}
}

func TestSpareRevealsTheLowestPositions(t *testing.T) {
	whole := hiddenBy(applied(t, "withhold"))
	if got := hiddenBy(applied(t, "withhold: {spare: 3}")); !slices.Equal(got, whole[3:]) {
		t.Errorf("got %v of %v", got, whole)
	}
	if got := len(hiddenBy(applied(t, "withhold: {pattern: random, fraction: 0.2}"))); got != 178 {
		t.Errorf("a fifth of 890 is not %d", got)
	}
}

func TestTheAdaptiveProducerRefusesOnlyWhatWouldDecode(t *testing.T) {
	e := applied(t, "withhold: {pattern: all}, disclose: {adaptive: true}", "sampling.count=30")
	disclosure, given, refusals := e.NewDisclosure(), slices.Clone(e.Exposure().RefusedFull), 0
	for symbol, refused := range given {
		given[symbol] = !refused
	}
	for node := range 200 {
		asked := e.Plan().Sampling.Draw(e.Plan().Random(plan.Shuffle, uint64(node)))
		withAll := slices.Clone(given)
		for _, position := range asked {
			withAll[position] = true
		}
		got := disclosure.Answer(node, asked)
		if safe := e.Peel(withAll).State == scheme.Stalled; safe != slices.Equal(got, asked) {
			t.Fatalf("node %d: safe is %t, but it got %d of %d", node, safe, len(got), len(asked))
		} else if !safe {
			refusals++
		}
		for _, position := range got {
			given[position] = true
		}
	}
	if refusals == 0 || e.Peel(given).State != scheme.Stalled {
		t.Errorf("%d refusals, and the block is %s", refusals, e.Peel(given).State)
	}
}

func TestThinDispersalFindsAGroupFarWorseThanChance(t *testing.T) {
	e := applied(t, "corrupt_oracle, thin_dispersal", "oracle={symbols: 200}")
	d := e.Dispersal(make([]byte, committee.BeaconSize))
	var covered []int
	votes, keepers := 0, 0
	for number := range 400 {
		share := d.Share(number)
		if share.Voted {
			votes++
		}
		if share.Kept {
			covered, keepers = append(covered, share.Sent...), keepers+1
		}
	}
	// Eight random shares cover 773.7 positions on average, with a spread of about 8.
	byChance := 890 * (1 - math.Pow(1-200.0/890, 8))
	if distinct := len(slices.Compact(slices.Sorted(slices.Values(covered)))); votes != 204 || keepers != 8 || float64(distinct) > byChance-40 {
		t.Errorf("%d votes, and %d keepers cover %d positions", votes, keepers, distinct)
	}
}

// Gossip validates equal messages once, so a race would pick which sender is blamed.
func TestNoTwoForgeriesAreAlike(t *testing.T) {
	p, key := applied(t, "").Plan(), ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
	c, err := chain.New(p.Genesis(key, time.Now()), p.Scheme)
	if err != nil {
		t.Fatal(err)
	}
	header, err := c.Sign(key, 1, nil, 0, make([]byte, p.Scheme.RootSize()))
	if err != nil {
		t.Fatal(err)
	}
	const mostRogues = 10_000
	seen := map[[sha256.Size]byte]bool{}
	for variant := range mostRogues * proofsPerBlock {
		seen[sha256.Sum256(forge(header, make([]byte, 64), variant))] = true
	}
	if len(seen) != mostRogues*proofsPerBlock {
		t.Errorf("only %d forgeries differ", len(seen))
	}
}

func TestABlockThatSmallSharesLoseIsNotBlamedOnTheMachine(t *testing.T) {
	for oracle, punctual := range map[string]bool{"{}": true, "{symbols: 2}": false} {
		if truth := applied(t, "", "oracle="+oracle).Truth(plan.ScriptedBlock{Phase: &scenario.Phase{}}); truth.Punctual != punctual {
			t.Errorf("%s: punctual is %t", oracle, truth.Punctual)
		}
	}
}

func TestReleaseAndDiscloseNeedSomethingHidden(t *testing.T) {
	s, err := scenario.Parse(Registry(), "s.yaml", []byte("phases:\n- attacks: [miscode, release]\n- attacks: [disclose: {to: 1}]"), ".", nil)
	if err != nil {
		t.Fatal(err)
	}
	p, err := plan.New(s, plan.Setting{})
	if err != nil {
		t.Fatal(err)
	}
	const want = `s.yaml:2:22: phases[0].attacks[1].release: nothing is withheld; add a withhold attack beside it
s.yaml:3:13: phases[1].attacks[0].disclose: nothing is withheld; add a withhold attack beside it`
	if got := fmt.Sprint(Check(p)); got != want {
		t.Errorf("got %s", got)
	}
}
