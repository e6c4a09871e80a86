package attack

import (
	"crypto/ed25519"
	"crypto/sha256"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/measure"
	"github.com/pcmtnet/pcmtnet/internal/oracle"
	"github.com/pcmtnet/pcmtnet/internal/plan"
	"github.com/pcmtnet/pcmtnet/internal/scenario"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// strikeOn plans attacks on T1, with a sample timeout of 4 s.
func strikeOn(t *testing.T, attacks string, sets ...string) *Strike {
	t.Helper()
	s, err := scenario.Parse("test", []byte("{seed: 1, phases: [{attacks: ["+attacks+"]}]}"), ".", sets)
	if err != nil {
		t.Fatal(err)
	}
	p, err := plan.New(s, plan.Setting{ShapedLinks: true})
	if err != nil {
		t.Fatal(err)
	}
	strike, err := Plan(p, 1, s.Phases[0].Attacks)
	if err != nil {
		t.Fatal(err)
	}
	return strike
}

func TestForecasts(t *testing.T) {
	for attacks, want := range map[string]struct {
		forecast measure.Forecast
		refused  int
		deadEnd  bool
	}{
		"":                                         {measure.AllAccept, 0, false},
		"false_proofs":                             {measure.AllAccept, 0, false},
		"withhold":                                 {measure.ByDraw, 32, true},
		"withhold: {spare: 1}":                     {measure.AllAccept, 31, true},
		"withhold: {from: full}":                   {measure.AllAccept, 0, true},
		"withhold, disclose: {to: 1}":              {"", 32, true},
		"withhold, release":                        {measure.ByDraw, 32, true},
		"withhold, release: {after: 1s}":           {measure.AllAccept, 32, true},
		"withhold, release: {after: 4s}":           {"", 32, true},
		"withhold, invalid_transfer":               {measure.ByDraw, 32, true},
		"miscode: {hide: true}":                    {measure.AllReject, 1, true},
		"miscode: {layer: 1}, withhold":            {measure.AllReject, 32, true},
		"miscode, withhold: {layer: 1}":            {measure.ByDraw, -1, true},
		"invalid_transfer, withhold: {from: full}": {"", 0, true},
		"corrupt":                                  {measure.ByDraw, 890, true},
		"corrupt: {to: light}":                     {measure.AllAccept, 890, true},
		"delay: {by: 3s}":                          {"", 0, true},
		"equivocate, withhold":                     {measure.AllReject, 32, true},
	} {
		strike := strikeOn(t, attacks)
		truth := strike.Truth(strike.plan.Turn(0))
		if truth.Forecast != want.forecast || want.refused >= 0 && len(truth.Refused) != want.refused || strike.DeadEnd() != want.deadEnd {
			t.Errorf("[%s]: forecast %q, %d refused, dead end %t; want %+v", attacks, truth.Forecast, len(truth.Refused), strike.DeadEnd(), want)
		}
	}
}

func TestSpareRevealsTheLowestPositions(t *testing.T) {
	whole := members(strikeOn(t, "withhold").hidden)
	if got := members(strikeOn(t, "withhold: {spare: 3}").hidden); !slices.Equal(got, whole[3:]) {
		t.Errorf("got %v of %v", got, whole)
	}
	if got := len(members(strikeOn(t, "withhold: {pattern: random, fraction: 0.2}").hidden)); got != 178 {
		t.Errorf("a fifth of 890 is not %d", got)
	}
}

func TestTheAdaptiveProducerRefusesOnlyWhatWouldDecode(t *testing.T) {
	strike := strikeOn(t, "withhold: {pattern: all}, disclose: {adaptive: true}", "sampling.count=30")
	disclosure, given, refusals := strike.NewDisclosure(), complement(strike.refusedFull), 0
	for node := range 200 {
		asked := strike.plan.Sampling.Draw(strike.plan.Random(plan.Shuffle, uint64(node)))
		withAll := slices.Clone(given)
		for _, position := range asked {
			withAll[position] = true
		}
		got := disclosure.Answer(node, asked)
		if safe := strike.Peel(withAll).State == scheme.Stalled; safe != slices.Equal(got, asked) {
			t.Fatalf("node %d: safe is %t, but it got %d of %d", node, safe, len(got), len(asked))
		} else if !safe {
			refusals++
		}
		for _, position := range got {
			given[position] = true
		}
	}
	if refusals == 0 || strike.Peel(given).State != scheme.Stalled {
		t.Errorf("%d refusals, and the block is %s", refusals, strike.Peel(given).State)
	}
}

func TestThinDispersalFindsAGroupFarWorseThanChance(t *testing.T) {
	strike := strikeOn(t, "corrupt_oracle, thin_dispersal", "oracle={symbols: 200}")
	d := strike.Dispersal(make([]byte, oracle.BeaconSize))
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

func TestSwitchesThatHideOtherSymbolsAreOtherPhases(t *testing.T) {
	name := func(withhold string) string {
		attacks, err := scenario.ParseAttacks([]byte("[withhold: {" + withhold + "}]"))
		if err != nil {
			t.Fatal(err)
		}
		return switchedPhase(attacks).Name
	}
	for _, c := range []struct {
		a, b string
		same bool
	}{
		{"positions: [1, 2]", "positions: [1, 3]", false},
		{"positions: [1, 2]", "positions: [2, 1]", true},
		{"positions: [0, 1, 2, 3, 4, 5, 6, 7, 8]", "positions: [0, 1, 2, 3, 4, 5, 6, 7, 9]", false},
		{"positions: [0, 1, 2, 3, 4, 5, 6, 7, 8]", "positions: [8, 1, 2, 3, 4, 5, 6, 7, 0]", true},
		{"pattern: random, fraction: 0.20000001", "pattern: random, fraction: 0.20000002", false},
	} {
		if a, b := name(c.a), name(c.b); (a == b) != c.same {
			t.Errorf("%q and %q", a, b)
		}
	}
	if got := name("pattern: random, fraction: 0.2"); got != "switched: withhold a random 20% of the base layer" {
		t.Errorf("a name that was unique has changed to %q", got)
	}
}

// Gossip validates equal messages once, so a race would pick which sender is blamed.
func TestNoTwoForgeriesAreAlike(t *testing.T) {
	p, key := strikeOn(t, "").plan, ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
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
		if truth := strikeOn(t, "", "oracle="+oracle).Truth(plan.Turn{Phase: &scenario.Phase{}}); truth.Punctual != punctual {
			t.Errorf("%s: punctual is %t", oracle, truth.Punctual)
		}
	}
}
