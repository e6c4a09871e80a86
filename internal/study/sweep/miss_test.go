package sweep

import (
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
)

func TestTheMissIsPooledAndResumedWithAllItsDigits(t *testing.T) {
	request := Request{
		Registry: attacks.Registry(), Scenario: "withhold", Engine: "model", Repeats: 3, Vary: []string{"sampling.count=200,700"},
		Sets: []string{"phases=[{blocks: 2, attacks: [withhold], expect: {detection_rate: {min: 0.999999999}}}]"},
	}
	dir := t.TempDir()
	playInto(t, request, dir, 4)
	result, resumed := playInto(t, request, dir, -1)
	if resumed != 4 {
		t.Fatalf("resumed after %d runs", resumed)
	}
	for _, c := range result.cells() {
		if got, want := *c.Detection.Miss, hypergeometric(890, 32, float64(c.run.Samples)); math.Abs(got/want-1) > 1e-9 {
			t.Errorf("at %d samples: got %v, want %v", c.run.Samples, got, want)
		}
	}
	for _, file := range []string{pointsFile, runsFile} {
		if table := contents(dir)[file]; !regexp.MustCompile(`(?s),detection_miss(,\w+)+,partial\n.*,0\.0002457\d+,[\d.,]+,false\n.*e-23,[\d.,]+,false\n`).MatchString(table) {
			t.Errorf("%s:\n%s", file, table)
		}
	}
	var text strings.Builder
	if err := result.WriteText(&text); err != nil {
		t.Fatal(err)
	}
	if got := text.String(); !regexp.MustCompile(`>99\.9999% +\d\.\d+e-23`).MatchString(got) || strings.Count(got, "expect.miss") != 1 {
		t.Errorf("got:\n%s", got)
	}
}
