package collector

import (
	"maps"
	"reflect"
	"testing"

	"github.com/pcmtnet/pcmtnet/report"
)

func TestCohortsPoolByName(t *testing.T) {
	cohort := func(name string, accepted, rejected, download int64, median, tail float64) report.Cohort {
		return report.Cohort{
			Name: name, Light: report.Light{Accepted: accepted, Rejected: rejected, Fooled: accepted, DownloadBytes: download},
			Full:  report.Full{Stalled: 1, StalledOn: map[int]int64{3: 1}},
			Times: report.Times{Samples: &report.Percentiles{P50: median, P99: tail}},
		}
	}
	repeat := func(regions ...report.Cohort) Repeat {
		f := report.Figures{Blocks: 1, Regions: regions, Classes: []report.Cohort{{Name: "servers", Full: report.Full{Decoded: 2}}, {Name: "servers"}}}
		return Repeat{&report.Report{Phases: []report.Phase{{Name: "a", Figures: f}}}, []Trials{{Phase: "a"}}}
	}
	repeats := []Repeat{
		repeat(cohort("east", 1, 1, 100, 10, 50), cohort("west", 1, 0, 0, 1, 1)),
		repeat(cohort("east", 1, 5, 500, 30, 90), cohort("middle", 0, 3, 70, 7, 8), cohort("west", 1, 0, 0, 1, 1)),
	}
	p := Pool(repeats)[0]
	want := PooledCohort{
		Name: "east", Runs: 2, Light: report.Light{Accepted: 2, Rejected: 6, Fooled: 2, DownloadBytes: 400},
		Full: report.Full{Stalled: 2, StalledOn: map[int]int64{3: 2}}, DetectionRate: new(0.75),
		Medians: TimeRanges{{"samples", 10, 20, 30, 2}}, Tails: TimeRanges{{"samples", 50, 70, 90, 2}},
	}
	if len(p.Regions) != 3 || !reflect.DeepEqual(p.Regions[0], want) {
		t.Fatalf("got %+v, want first %+v", p.Regions, want)
	}
	if middle := p.Regions[1]; middle.Name != "middle" || middle.Runs != 1 || middle.Medians.Of("samples") != (Range{7, 7, 7, 1}) {
		t.Errorf("a region of one run is %+v", middle)
	}
	if servers := p.Classes[0]; servers.Full.Decoded != 4 || servers.DetectionRate != nil {
		t.Errorf("a class without light nodes is %+v", servers)
	}
	if len(p.Classes) != 2 || p.Classes[1].Name != "servers (2)" || p.Classes[1].Runs != 2 {
		t.Errorf("two classes of one name became %+v", p.Classes)
	}
	if stalls := repeats[0].Report.Phases[0].Regions[0].Full.StalledOn[3]; stalls != 1 {
		t.Errorf("pooling changed a run's stalls to %d", stalls)
	}
}

func TestOverheadPoolsOverTheRunsThatHaveOne(t *testing.T) {
	repeat := func(o *report.Overhead) Repeat { return Repeat{Report: &report.Report{Overhead: o}} }
	got := PoolOverhead([]Repeat{
		repeat(nil),
		repeat(&report.Overhead{ProducerUpload: new(4.0), Duplicates: 10, DuplicateBytes: 100, DuplicateShare: 0.5}),
		repeat(&report.Overhead{Duplicates: 5, DuplicateBytes: 300, DuplicateShare: 0.25}),
	})
	want := PooledOverhead{"producer_upload": {4, 4, 4, 1}, "duplicates": {5, 7.5, 10, 2}, "duplicate_bytes": {100, 200, 300, 2}, "duplicate_share": {0.25, 0.375, 0.5, 2}}
	if !maps.Equal(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
	if got := PoolOverhead([]Repeat{repeat(nil)}); len(got) > 0 {
		t.Errorf("the model has the overhead %+v", got)
	}
}
