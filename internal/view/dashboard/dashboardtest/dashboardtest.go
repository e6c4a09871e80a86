// Package dashboardtest holds a dashboard's routes to each other, wherever its events come from.
package dashboardtest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"reflect"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/report"
)

// Answers are those of /api/blocks and /api/report at one moment.
type Answers struct {
	Blocks []collector.Point
	Report report.Report
}

// Ask fetches both routes, again and again until no event has come between them.
func Ask(handler http.Handler) (a Answers, err error) {
	for {
		blocks := get(handler, "/api/blocks")
		result := get(handler, "/api/report")
		if !bytes.Equal(blocks, get(handler, "/api/blocks")) {
			continue
		}
		if err := json.Unmarshal(blocks, &a.Blocks); err != nil {
			return a, err
		}
		err := json.Unmarshal(result, &a.Report)
		return a, err
	}
}

func get(handler http.Handler, route string) []byte {
	request := httptest.NewRequest(http.MethodGet, "http://localhost"+route, nil)
	request.RemoteAddr = "127.0.0.1:5000"
	answer := httptest.NewRecorder()
	handler.ServeHTTP(answer, request)
	return answer.Body.Bytes()
}

// Agree returns an error unless each phase is the sum of its settled blocks, and has the running detection
// of the last. Once the first blocks are no longer listed, only the detection can be compared.
func (a Answers) Agree() error {
	for _, phase := range a.Report.Phases {
		if err := a.agreeOn(phase.Name, false, phase.Figures); err != nil {
			return err
		}
		if phase.Honest == nil {
			continue
		}
		if err := a.agreeOn(phase.Name, true, *phase.Honest); err != nil {
			return err
		}
	}
	return nil
}

func (a Answers) agreeOn(phase string, spared bool, reported report.Figures) error {
	listed := counts{}
	listed.add(report.Figures{}) // so that it has every column
	var running *report.Detection
	for _, block := range a.Blocks {
		if block.Phase == phase && block.Spared == spared && block.Settled {
			listed.add(block.Figures)
			running = block.Running
		}
	}
	want := counts{}
	want.add(reported)
	if whole := len(a.Blocks) == 0 || a.Blocks[0].Slot == 1; whole && !maps.Equal(listed, want) {
		return fmt.Errorf("%s: the blocks add up to %+v, and the report has %+v", phase, listed, want)
	}
	reported.Detection.PValue = nil
	if listed["blocks"] > 0 && !reflect.DeepEqual(running, &reported.Detection) {
		return fmt.Errorf("%s: the blocks end at %+v, and the report has %+v", phase, running, reported.Detection)
	}
	return nil
}

// counts are the figures that add up, by their columns. Bytes do not, since they are means.
type counts map[string]int64

func (c counts) add(f report.Figures) {
	c["blocks"] += int64(f.Blocks)
	for _, count := range figures.All {
		if count.Unit != figures.Bytes {
			c[count.Column] += count.Of(&f)
		}
	}
}
