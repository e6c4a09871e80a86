//go:build unix

package sweep_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"reflect"
	"strconv"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/pcmtnet/pcmtnet/internal/study/sweep"
	"github.com/pcmtnet/pcmtnet/lab"
	"github.com/pcmtnet/pcmtnet/lab/cli"
	"github.com/pcmtnet/pcmtnet/report"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"pcmtnet": func() {
		builtin, _ := lab.New()
		os.Exit(cli.Main(builtin))
	}})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{Dir: "testdata", Cmds: map[string]func(*testscript.TestScript, bool, []string){
		"status": status, "replay": replay, "journalled": journalled,
	}})
}

// status N COMMAND... runs a command that must exit with N.
func status(ts *testscript.TestScript, _ bool, args []string) {
	exit, ok := errors.AsType[*exec.ExitError](ts.Exec(args[1], args[2:]...))
	if !ok || strconv.Itoa(exit.ExitCode()) != args[0] {
		ts.Fatalf("got %v, want exit status %s", exit, args[0])
	}
}

// replay FILE gives each run's command to a shell, and compares the verdicts.
func replay(ts *testscript.TestScript, _ bool, args []string) {
	var result sweep.Result
	ts.Check(json.Unmarshal([]byte(ts.ReadFile(args[0])), &result))
	if len(result.Runs) == 0 {
		ts.Fatalf("no runs")
	}
	for _, run := range result.Runs {
		ts.Check(ts.Exec("sh", "-c", run.Command+" --json"))
		var alone report.Report
		ts.Check(json.Unmarshal([]byte(ts.ReadFile("stdout")), &alone))
		for i, got := range alone.Phases {
			want := run.Report.Phases[i]
			if alone.Seed != run.Seed || got.Name != want.Name || got.Light != want.Light || !reflect.DeepEqual(got.Full, want.Full) {
				ts.Fatalf("run %d gave %+v, and alone %+v", run.Number, want, got)
			}
		}
	}
}

// journalled DIR waits until a run is on disk.
func journalled(ts *testscript.TestScript, _ bool, args []string) {
	limit := time.After(time.Minute)
	for {
		journal, _ := os.ReadFile(ts.MkAbs(args[0] + "/.pcmtnet-journal"))
		if bytes.Contains(journal, []byte(`{"type":"run"`)) && bytes.HasSuffix(journal, []byte("\n")) {
			return
		}
		select {
		case <-limit:
			ts.Fatalf("no run ended")
		case <-time.After(5 * time.Millisecond):
		}
	}
}
