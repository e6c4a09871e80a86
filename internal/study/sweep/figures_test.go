package sweep

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
	"github.com/pcmtnet/pcmtnet/report"
)

// number gives each number in a value the next of a series, so that no view can show one figure for another.
func number(v reflect.Value, last *int64) {
	switch v.Kind() {
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		number(v.Elem(), last)
	case reflect.Struct:
		for i := range v.NumField() {
			number(v.Field(i), last)
		}
	case reflect.Int64, reflect.Float64:
		*last++
		v.Set(reflect.ValueOf(*last).Convert(v.Type()))
	}
}

// everyFigure is a sweep of one run that has a value of its own for each figure.
func everyFigure(sideChain bool) (*Result, *report.Report) {
	var all struct {
		Cohort   report.Cohort
		Oracle   report.Oracle
		Overhead report.Overhead
	}
	number(reflect.ValueOf(&all).Elem(), new(int64(100)))
	c := all.Cohort
	c.Light.FalseAlarms, c.Full.StalledOn = 99, map[int]int64{1: c.Full.Stalled}
	f := report.Figures{Blocks: 1, Light: c.Light, Full: c.Full, Times: c.Times, Regions: []report.Cohort{c}}
	r := &report.Report{Overhead: &all.Overhead}
	if sideChain {
		f.Oracle, r.Oracle = &all.Oracle, &report.Committee{}
	}
	r.Phases = []report.Phase{{Name: "a", Figures: f}}
	run := record{Tag: bundle.Tag{Run: 1}, Repeat: collector.Repeat{Report: r, Trials: []collector.Trials{{Phase: "a"}}}}
	return (&log{header: newHeader(&Definition{Repeats: 1}, Whole), records: map[int]record{1: run}}).result(), r
}

func TestEveryFigureIsInEveryView(t *testing.T) {
	for _, sideChain := range []bool{false, true} {
		result, r := everyFigure(sideChain)
		var runText, sweepText strings.Builder
		must(0, table.WriteText(&runText, r, true))
		must(0, result.WriteText(&sweepText))
		inText := func(text *strings.Builder, name, want string) {
			if !strings.Contains(text.String(), want) {
				t.Errorf("%s is not shown as %q:\n%s", name, want, text)
			}
		}
		tables := append(result.tables(), bundle.Phases(r))
		inFile := func(file, column string, want float64) {
			var text strings.Builder
			must(0, tables[slices.IndexFunc(tables, func(t bundle.Table) bool { return t.File == file })].WriteCSV(&text))
			rows := must(csv.NewReader(strings.NewReader(text.String())).ReadAll())
			i := slices.Index(rows[0], column)
			if i < 0 || !slices.ContainsFunc(rows, func(row []string) bool { return row[i] == fmt.Sprint(want) }) {
				t.Errorf("%s lacks %v under %s", file, want, column)
			}
		}

		f := &r.Phases[0].Figures
		for _, count := range figures.All {
			if !count.Applies(f) {
				continue
			}
			value := count.Of(f)
			files := []string{"phases.csv", runsFile, pointsFile}
			if count.Part != figures.Oracle {
				files = append(files, bundle.CohortsFile, pointCohortsFile)
			}
			for _, file := range files {
				inFile(file, count.Column, float64(value))
			}
			inText(&runText, count.Column, " "+table.Value(count.Unit, value))
			if count.Shown > 0 {
				inText(&sweepText, count.Column, " "+table.Value(count.Unit, value))
			}
		}
		for _, time := range figures.Times {
			p := *time.In(&f.Times)
			inFile(bundle.TimesFile, "p50_ms", p.P50)
			inText(&runText, time.Name, fmt.Sprint(p.P50, " ms"))
			if got := result.Points[0].Phases[0].Medians.Of(time.Name); got.Mean != p.P50 {
				t.Errorf("%s pools to %+v", time.Name, got)
			}
			if time.Roles[report.LightNode]+time.Roles[report.FullNode] != "" {
				inFile(bundle.CohortsFile, time.Column+"_p50_ms", p.P50)
				inFile(pointCohortsFile, time.Column+"_p99_mean_ms", p.P99)
			}
		}
		var stored Result
		must(0, json.Unmarshal(must(json.Marshal(result)), &stored))
		for _, figure := range figures.Overheads {
			value := *figure.Of(r.Overhead)
			inFile(bundle.OverheadFile, figure.Column, value)
			inFile(pointOverheadFile, figure.Column+"_mean", value)
			inText(&runText, figure.Name, table.Value(figure.Unit, value))
			inText(&sweepText, figure.Name, table.Value(figure.Unit, value))
			if got := stored.Points[0].Overhead[figure.Name]; got.Mean != value {
				t.Errorf("%s is stored as %+v", figure.Name, got)
			}
		}
	}
}
