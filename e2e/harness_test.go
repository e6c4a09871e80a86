package e2e

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	// The binaries are built at run time. This import tells the test cache what from.

	_ "github.com/pcmtnet/pcmtnet/lab/cli"
	"github.com/pcmtnet/pcmtnet/report"
)

const (
	repoRoot = ".."
	// waitLimit is for a machine that is busy with other work.
	waitLimit = 3 * time.Minute
	pollTime  = 100 * time.Millisecond
)

var (
	exitMu sync.Mutex
	atExit []func()
)

func onExit(clean func()) {
	exitMu.Lock()
	defer exitMu.Unlock()
	atExit = append(atExit, clean)
}

func TestMain(m *testing.M) {
	// Most of these wait for slots to pass, so more can run than there are cores. A flag still overrides it.
	_ = flag.Set("test.parallel", strconv.Itoa(runtime.GOMAXPROCS(0)+1))
	m.Run()
	for _, clean := range atExit {
		clean()
	}
}

var binDir = sync.OnceValues(func() (string, error) {
	dir, err := os.MkdirTemp("", "pcmtnet-bin-")
	if err != nil {
		return "", err
	}
	onExit(func() { _ = os.RemoveAll(dir) })
	build := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", dir+string(filepath.Separator), "./cmd/...")
	build.Dir = repoRoot
	if out, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w\n%s", err, out)
	}
	return dir, nil
})

// eventually waits until check returns no error.
func eventually(t *testing.T, what string, check func() error) {
	t.Helper()
	limit := time.Now().Add(waitLimit)
	for err := check(); err != nil; err = check() {
		if time.Now().After(limit) {
			t.Fatalf("waited %v for %s: %v", waitLimit, what, err)
		}
		time.Sleep(pollTime)
	}
}

func unless(ok bool, format string, args ...any) error {
	if ok {
		return nil
	}
	return fmt.Errorf(format, args...)
}

// logLine has the fields of all the JSON logs that the tests read.
type logLine struct {
	Msg, Error, Name, HTTP string
	Listen                 []string
	Slot                   uint64
	Phase, Reason, SHA256  string
	Positions              []int
	// Missing is a list for light nodes, and a count for full nodes.
	Missing json.RawMessage
}

// process is a running binary.
type process struct {
	cmd *exec.Cmd

	mu     sync.Mutex
	output bytes.Buffer
}

func (p *process) Write(b []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.Write(b)
}

func (p *process) text() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.String()
}

// logs returns the lines with one of the messages.
func (p *process) logs(messages ...string) (lines []logLine) {
	for text := range strings.Lines(p.text()) {
		var line logLine
		if json.Unmarshal([]byte(text), &line) == nil && slices.Contains(messages, line.Msg) {
			lines = append(lines, line)
		}
	}
	return lines
}

func (p *process) await(t *testing.T, message string) {
	t.Helper()
	eventually(t, "the log line "+message, func() error { return unless(len(p.logs(message)) > 0, "it has not come") })
}

// verdicts returns the last verdict that the process logged for each slot.
func (p *process) verdicts() map[uint64]logLine {
	verdicts := map[uint64]logLine{}
	for _, line := range p.logs("accepted", "rejected", "decoded", "stalled", "fraud") {
		verdicts[line.Slot] = line
	}
	return verdicts
}

func (p *process) kill() {
	_ = p.cmd.Process.Kill()
	_ = p.cmd.Wait()
}

func (p *process) interrupt(t *testing.T) {
	t.Helper()
	if err := p.cmd.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	if err := p.cmd.Wait(); err != nil || len(p.logs("stopped")) != 1 {
		t.Errorf("%s did not stop cleanly: %v", p.cmd, err)
	}
}

// workplace is a directory in which binaries run, with a network in ./net.
type workplace struct {
	t   *testing.T
	dir string
	// bin holds the binaries, unless they are those of this checkout.
	bin string
}

func newWorkplace(t *testing.T, scenario string) workplace {
	t.Helper()
	w := workplace{t: t, dir: t.TempDir()}
	w.write("script.yaml", []byte(scenario))
	if out, status := w.run("pcmtnet", "init", "script.yaml"); status != 0 {
		t.Fatal(out)
	}
	return w
}

func (w workplace) path(name string) string { return filepath.Join(w.dir, name) }

func (w workplace) write(name string, content []byte) {
	w.t.Helper()
	if err := os.WriteFile(w.path(name), content, 0o644); err != nil {
		w.t.Fatal(err)
	}
}

func (w workplace) read(name string) []byte {
	w.t.Helper()
	content, err := os.ReadFile(w.path(name))
	if err != nil {
		w.t.Fatal(err)
	}
	return content
}

func (w workplace) command(ctx context.Context, binary string, args ...string) *exec.Cmd {
	w.t.Helper()
	dir, err := binDir()
	if err != nil {
		w.t.Fatal(err)
	}
	cmd := exec.CommandContext(ctx, filepath.Join(cmp.Or(w.bin, dir), binary), args...)
	cmd.Dir = w.dir
	return cmd
}

// run runs a command that should end by itself.
func (w workplace) run(binary string, args ...string) (output string, status int) {
	w.t.Helper()
	if _, err := binDir(); err != nil {
		w.t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(w.t.Context(), waitLimit)
	defer cancel()
	cmd := w.command(ctx, binary, args...)
	out, _ := cmd.CombinedOutput()
	return string(out), cmd.ProcessState.ExitCode()
}

// start starts a node or an observer, and waits until it is up.
func (w workplace) start(binary string, args ...string) *process {
	w.t.Helper()
	p := &process{cmd: w.command(context.Background(), binary, append(args, "--log-format=json")...)}
	p.cmd.Stdout, p.cmd.Stderr = p, p
	if err := p.cmd.Start(); err != nil {
		w.t.Fatal(err)
	}
	w.t.Cleanup(func() {
		p.kill()
		if text := p.text(); w.t.Failed() {
			w.t.Logf("%s\n%s", p.cmd, text[max(0, len(text)-6000):])
		}
	})
	p.await(w.t, "started")
	return p
}

// again starts a process anew, at the addresses that it had.
func (w workplace) again(p *process) *process {
	w.t.Helper()
	was := p.logs("started")[0]
	args := slices.DeleteFunc(slices.Clone(p.cmd.Args[1:]), func(arg string) bool { return strings.HasPrefix(arg, "--listen=") })
	args = append(args, "--http="+strings.TrimPrefix(was.HTTP, "http://"))
	for _, addr := range was.Listen {
		args = append(args, "--listen="+addr)
	}
	return w.start(filepath.Base(p.cmd.Path), args...)
}

const anyPort = "--listen=/ip4/127.0.0.1/tcp/0"

func (p *process) addr() string { return p.logs("started")[0].Listen[0] }
func (p *process) url() string  { return p.logs("started")[0].HTTP }

// trio is one process of each role, and their observer.
type trio struct{ observer, producer, full, light *process }

func (w workplace) startTrio(producerArgs, lightArgs []string) (n trio) {
	w.t.Helper()
	n.observer = w.start("pcmtnet", "observe", "--http=127.0.0.1:0")
	reporting := "--observer=" + n.observer.url()
	n.producer = w.start("producer", append(producerArgs, anyPort, reporting)...)
	producer := "--producer=" + n.producer.addr()
	n.full = w.start("fullnode", anyPort, reporting, producer, "--data-dir=full")
	n.light = w.start("lightnode", append(lightArgs, reporting, producer, "--full="+n.full.addr(), "--data-dir=light")...)
	return n
}

// request returns an answer's status and body. Headers come in pairs.
func request(method, url, body string, headers ...string) (int, string, error) {
	req, err := http.NewRequest(method, url, strings.NewReader(body))
	if err != nil {
		return 0, "", err
	}
	for pair := range slices.Chunk(headers, 2) {
		if req.Header.Set(pair[0], pair[1]); pair[0] == "Host" {
			req.Host = pair[1]
		}
	}
	response, err := (&http.Client{Timeout: time.Minute}).Do(req)
	if err != nil {
		return 0, "", err
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	return response.StatusCode, string(answer), err
}

func fetch[T any](url string) (value T, err error) {
	status, body, err := request(http.MethodGet, url, "")
	if err != nil || status != http.StatusOK {
		return value, fmt.Errorf("%s: status %d: %.200s: %w", url, status, body, err)
	}
	return value, json.Unmarshal([]byte(body), &value)
}

// awaitAnswer waits until what a URL answers passes a check, and returns it.
func awaitAnswer[T any](t *testing.T, url, what string, check func(T) error) (value T) {
	t.Helper()
	eventually(t, what, func() (err error) {
		if value, err = fetch[T](url); err != nil {
			return err
		}
		return check(value)
	})
	return value
}

func awaitReport(t *testing.T, observer, what string, check func(*report.Report) error) *report.Report {
	t.Helper()
	return awaitAnswer(t, observer+"/api/report", what, check)
}

func phaseNamed(r *report.Report, name string) report.Phase {
	if i := slices.IndexFunc(r.Phases, func(p report.Phase) bool { return p.Name == name }); i >= 0 {
		return r.Phases[i]
	}
	return report.Phase{}
}

// sumUp counts the blocks of all phases, and the verdicts that are missing.
func sumUp(r *report.Report) (blocks int, undecided int64) {
	for _, p := range r.Phases {
		blocks, undecided = blocks+p.Blocks, undecided+p.Light.Undecided+p.Full.Undecided
		if p.Oracle != nil {
			undecided += p.Oracle.Undecided
		}
	}
	return blocks, undecided
}

func wantAnswer(t *testing.T, wantStatus int, wantText, method, url, body string, headers ...string) {
	t.Helper()
	status, answer, err := request(method, url, body, headers...)
	if err != nil || status != wantStatus || !strings.Contains(answer, wantText) {
		t.Errorf("%s %s %v: status %d, %.300q, %v; want %d and %q", method, url, headers, status, answer, err, wantStatus, wantText)
	}
}
