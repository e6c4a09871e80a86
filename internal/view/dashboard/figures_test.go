package dashboard

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/report"
)

// seriesOf lists each series of a report's metrics by its name, and again with each value of a label.
func seriesOf(t *testing.T, r *report.Report) (names []string) {
	registry := prometheus.NewRegistry()
	registry.MustRegister(prometheus.CollectorFunc(func(out chan<- prometheus.Metric) { gauges{out: out}.all(r, nil) }))
	families, err := registry.Gather()
	if err != nil {
		t.Fatal(err)
	}
	for _, family := range families {
		name := strings.TrimPrefix(family.GetName(), "pcmtnet_")
		names = append(names, name)
		for _, series := range family.Metric {
			for _, label := range series.Label {
				names = append(names, name+" "+label.GetValue())
			}
		}
	}
	return names
}

func TestEveryFigureHasItsMetric(t *testing.T) {
	f := report.Figures{Blocks: 1, Light: report.Light{Accepted: 1}}
	r := &report.Report{Overhead: &report.Overhead{}, Traffic: []report.Traffic{{}}}
	var want []string
	for _, count := range figures.All {
		if count.Verdict {
			want = append(want, count.Part.Verdicts+" "+count.Name)
		} else {
			want = append(want, count.Metric)
		}
	}
	for _, time := range figures.Times {
		*time.In(&f.Times) = &report.Percentiles{}
		want = append(want, "time_seconds "+time.Name)
	}
	for _, figure := range figures.Overheads {
		if err := json.Unmarshal(fmt.Appendf(nil, `{%q: 1}`, figure.Name), r.Overhead); err != nil {
			t.Fatal(err)
		}
		want = append(want, cmp.Or(strings.Trim(figure.Metric, "-"), figure.Name))
	}
	sideChain := f
	sideChain.Oracle = &report.Oracle{}
	r.Phases = []report.Phase{{Name: "sampled", Figures: f}, {Name: "side", Figures: sideChain}}
	got := seriesOf(t, r)
	for _, name := range want {
		if !slices.Contains(got, name) {
			t.Errorf("there is no metric %s", name)
		}
	}
}

func TestThePageIsToldOfEveryFigure(t *testing.T) {
	var told []string
	for _, f := range []*fixture{newFixture(t), newNetwork(t, &report.Committee{})} {
		state := getJSON[pageState](f, "/view/state")
		for _, column := range state.Columns {
			told = append(told, strings.Join(column.Path, "."))
		}
		for _, moment := range state.Moments {
			told = append(told, moment.Name)
		}
	}
	for _, count := range figures.Shown() {
		if !count.Rare && !slices.Contains(told, count.Part.Path+"."+count.Name) {
			t.Errorf("the page has no column for %s", count.Column)
		}
	}
	for _, time := range figures.Times {
		if !time.Span && !slices.Contains(told, time.Name) {
			t.Errorf("the page has no row for the time to %s", time.Name)
		}
	}
}
