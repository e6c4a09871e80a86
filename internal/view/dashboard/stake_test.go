package dashboard

import (
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/report"
)

func TestStakeHasItsMetrics(t *testing.T) {
	f := newFixture(t)
	f.Collector.Enrol(collector.Member{Name: "silent", Role: report.FullNode, Weight: collector.WeightOf(3)})
	f.play(collector.Truth{Phase: "p"}, decoded, 1)
	f.Collector.Seal()
	f.wantMetrics([]string{
		`pcmtnet_stake_ratio{phase="p",share="accepted",spared="false"} 0.5`,
		`pcmtnet_stake_ratio{phase="p",share="rejected",spared="false"} 0.125`,
		`pcmtnet_stake_ratio{phase="p",share="undecided",spared="false"} 0.375`,
		`pcmtnet_stake_within_deadline_ratio{phase="p",spared="false"} 0.625`,
		`pcmtnet_stake_time_to_samples_seconds{phase="p",spared="false",statistic="p50"} 1`,
		`pcmtnet_stake_time_to_samples_seconds{phase="p",spared="false",statistic="p90"} +Inf`,
	})
}
