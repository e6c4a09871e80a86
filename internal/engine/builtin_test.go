package engine

import (
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/builtin"
)

func TestBuiltInScenariosMeetTheirExpectations(t *testing.T) {
	for _, name := range builtin.Names() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s, err := builtin.Scenario(name, nil)
			if err != nil {
				t.Fatal(err)
			}
			options := Options{}
			if s.Sampling.Unlinkable {
				options.Engine = "model"
			}
			result := play(t, s, options)
			mustPass(t, result)
			for _, phase := range result.Phases {
				if len(phase.Expectations) == 0 {
					t.Errorf("phase %q expects nothing", phase.Name)
				}
			}
		})
	}
}
