package dashboard

import (
	"encoding/json"
	"io"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/report"
)

const hostile = "=cmd|\"<b>\\\n"

func TestReportIsTheCollectors(t *testing.T) {
	f := newFixture(t)
	f.play(collector.Truth{Phase: hostile}, stalled, 3)
	want, err := json.MarshalIndent(f.Collector.Report(), "", "  ")
	if got := f.get("/api/report"); err != nil || got != string(want)+"\n" {
		t.Errorf("got\n%s\nwant\n%s (%v)", got, want, err)
	}
}

// leftClient is a client that has gone away.
type leftClient struct {
	*httptest.ResponseRecorder
	statuses []int
}

func (*leftClient) Write([]byte) (int, error) { return 0, io.ErrClosedPipe }
func (c *leftClient) WriteHeader(status int)  { c.statuses = append(c.statuses, status) }

// net/http would log a status after the body, in the middle of a run's output.
func TestAClientThatLeftGetsNoError(t *testing.T) {
	client := &leftClient{ResponseRecorder: httptest.NewRecorder()}
	newFixture(t).handler.ServeHTTP(client, httptest.NewRequest(http.MethodGet, "http://localhost/view/state", nil))
	if len(client.statuses) > 0 {
		t.Errorf("statuses %v", client.statuses)
	}
}

func TestAnEmptyStateHasListsAndAnExactSeed(t *testing.T) {
	state := newFixture(t).get("/view/state")
	if strings.Contains(state, "null") || !strings.Contains(state, `"seed":"9223372036854775809"`) {
		t.Error(state)
	}
}

func TestMetrics(t *testing.T) {
	f := newFixture(t)
	f.play(collector.Truth{Phase: hostile}, stalled, 3)
	f.play(collector.Truth{Phase: hostile, Spared: true, Forecast: collector.AllAccept}, decoded, 0)
	f.announce(collector.Truth{Phase: "open\xff"})
	f.Collector.SetState(collector.NodeState{Name: "light0", Up: true})

	const phase = `phase="=cmd|\"<b>\\\n"`
	f.wantMetrics([]string{
		`pcmtnet_detection_ratio{estimate="measured",` + phase + `,spared="false"} 0.75`,
		`pcmtnet_detection_ratio{estimate="predicted",` + phase + `,spared="true"} 0`,
		`pcmtnet_light_verdicts{` + phase + `,spared="true",verdict="accepted"} 4`,
		`pcmtnet_light_rejections{` + phase + `,reason="withheld",spared="false"} 3`,
		`pcmtnet_light_fooled{` + phase + `,spared="false"} 1`,
		`pcmtnet_full_verdicts{` + phase + `,spared="false",verdict="stalled"} 1`,
		`pcmtnet_time_seconds{moment="verdict",` + phase + `,spared="false",statistic="max"} 1`,
		`pcmtnet_nodes{role="light",state="down"} 3`,
	}, `estimate="predicted",`+phase+`,spared="false"`, `estimate="measured",phase="open`, "go_goroutines", "oracle")
}

func TestDownloads(t *testing.T) {
	f := newFixture(t)
	f.play(collector.Truth{Phase: hostile, Attacks: []string{"a", "b"}, Hidden: []int{1, 2}}, stalled, 3)
	f.announce(collector.Truth{Phase: "open"})
	f.Collector.Enrol(collector.Member{Name: "@node", Role: report.Producer})
	f.wantRow("/api/phases.csv", 1, 1, map[string]string{"phase": "'" + hostile, "blocks": "1", "detection_rate": "0.75"})
	f.wantRow("/api/blocks.csv", 1, 1, map[string]string{"slot": "1", "phase": "'" + hostile, "attacks": "a + b", "hidden_symbols": "2", "fooled": "1"})
	f.wantRow("/api/nodes.csv", lightNodes+2, lightNodes+2, map[string]string{"node": "'@node", "up": "false", "sent_bytes": "0"})
}

func TestThePageIsSelfContained(t *testing.T) {
	f := newFixture(t)
	outside := regexp.MustCompile(`https?://[^\s'"]+`)
	err := fs.WalkDir(page, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		w := f.send(http.MethodGet, "/"+name, "")
		if w.Code != http.StatusOK || w.Header().Get("Content-Type") == "" || !strings.HasPrefix(w.Header().Get("Content-Security-Policy"), "default-src 'none';") {
			t.Errorf("%s: %d %v", name, w.Code, w.Header())
		}
		for _, url := range outside.FindAllString(w.Body.String(), -1) {
			if url != "http://www.w3.org/2000/svg" {
				t.Errorf("%s refers to %s", name, url)
			}
		}
		return nil
	})
	if err != nil || !strings.Contains(f.get("/"), "page/app.js") {
		t.Errorf("the page does not start: %v", err)
	}
	for _, path := range []string{"/nothing", "/page/", "/page/panels", "/page/%2e%2e/dashboard.go"} {
		if w := f.send(http.MethodGet, path, ""); w.Code != http.StatusNotFound {
			t.Errorf("%s: %d", path, w.Code)
		}
	}
}
