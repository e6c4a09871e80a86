package outdir

import (
	"errors"
	"io"
	"maps"
	"math"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got error %v, want one with %q", err, part)
	}
}

// wantFiles checks everything in a directory but the manifest.
func wantFiles(t *testing.T, path string, want map[string]string) {
	t.Helper()
	entries, err := os.ReadDir(path)
	must(t, err)
	got := map[string]string{}
	for _, e := range entries {
		content, err := os.ReadFile(filepath.Join(path, e.Name()))
		must(t, err)
		got[e.Name()] = string(content)
	}
	delete(got, manifest)
	if !maps.Equal(got, want) {
		t.Errorf("directory holds %q, want %q", got, want)
	}
}

func text(content string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, content)
		return err
	}
}

func earlierResult(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "new", "results")
	d, err := Claim(path, false)
	must(t, err)
	defer d.Close()
	must(t, d.Write("a.csv", text("old a")))
	must(t, d.Write("b.csv", text("old b")))
	must(t, d.Finish())
	return path
}

func TestNothingIsOverwrittenUnasked(t *testing.T) {
	path := earlierResult(t)
	_, err := Claim(path, false)
	wantError(t, err, "--force")
	wantFiles(t, path, map[string]string{"a.csv": "old a", "b.csv": "old b"})
}

func TestAClaimHoldsBeforeAnythingIsWritten(t *testing.T) {
	path := filepath.Join(t.TempDir(), "results")
	d, err := Claim(path, false)
	must(t, err)
	_, err = Claim(path, false)
	wantError(t, err, "not empty")

	d.Close()
	if _, err := os.Stat(path); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("an unused claim left its directory: %v", err)
	}
}

func TestForceReplacesOnlyOurFiles(t *testing.T) {
	path := earlierResult(t)
	must(t, os.WriteFile(filepath.Join(path, "notes.txt"), []byte("mine"), 0o666))
	_, err := Claim(path, true, "a.csv", "notes.txt")
	wantError(t, err, "not written by pcmtnet")

	d, err := Claim(path, true, "a.csv")
	must(t, err)
	wantError(t, d.Write("notes.txt", text("")), "not written by pcmtnet")
	must(t, d.Write("a.csv", text("new a")))
	must(t, d.Finish())
	wantFiles(t, path, map[string]string{"a.csv": "new a", "notes.txt": "mine"})
}

func TestAFileThatAppearsMeanwhileIsKept(t *testing.T) {
	path := t.TempDir()
	d, err := Claim(path, false)
	must(t, err)
	err = d.Write("a.csv", func(io.Writer) error { return os.WriteFile(d.Path("a.csv"), []byte("mine"), 0o666) })
	wantError(t, err, "not written by pcmtnet")
	wantFiles(t, path, map[string]string{"a.csv": "mine"})
}

func TestAFailedWriteLeavesTheEarlierFile(t *testing.T) {
	path := earlierResult(t)
	d, err := Claim(path, true)
	must(t, err)
	wantError(t, d.Write("a.csv", func(w io.Writer) error {
		_, _ = w.Write(make([]byte, 1<<20))
		return errors.New("broke off")
	}), "broke off")

	// The disk fills up, and the caller misses the error of Write.
	f, err := d.Create("b.csv")
	must(t, err)
	f.buffer.Reset(fullDisk{})
	_, _ = f.Write(make([]byte, 1<<20))
	if err := f.Commit(); !errors.Is(err, syscall.ENOSPC) {
		t.Errorf("Commit on a full disk: %v", err)
	}
	d.Close()
	wantFiles(t, path, map[string]string{"a.csv": "old a", "b.csv": "old b"})
}

func TestAFailureMidwayMixesNoResults(t *testing.T) {
	path := earlierResult(t)
	d, err := Claim(path, true)
	must(t, err)
	must(t, d.Write("a.csv", text("new a")))
	wantError(t, d.Write("b.csv", func(io.Writer) error { return syscall.ENOSPC }), "b.csv")
	wantFiles(t, path, map[string]string{"a.csv": "new a"})
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, syscall.ENOSPC }

func TestNamesStayInside(t *testing.T) {
	parent := t.TempDir()
	outside, path := filepath.Join(parent, "outside"), filepath.Join(parent, "results")
	must(t, os.WriteFile(outside, nil, 0o666))
	must(t, os.Mkdir(path, 0o777))
	must(t, os.WriteFile(filepath.Join(path, manifest), []byte("../outside\n"), 0o666))
	d, err := Claim(path, true)
	must(t, err)
	for _, name := range []string{"", "../x", "a/b", manifest, "a\nb"} {
		wantError(t, d.Write(name, text("")), "plain file name")
	}
	must(t, d.Finish())
	_, err = os.Stat(outside)
	must(t, err)

	_, err = Claim(outside, true)
	wantError(t, err, "cannot keep results in")
}

func TestCSVKeepsTextAsTextAndNumbersAsNumbers(t *testing.T) {
	for cell, want := range map[string]string{
		"=1+1": "'=1+1", "+A1": "'+A1", "-1+2": "'-1+2", "@SUM(A1)": "'@SUM(A1)", " =1": "' =1", "\tx": "'\tx", "-inf": "'-inf",
		"-1": "-1", "-0.5": "-0.5", "-1e-08": "-1e-08", "a=b": "a=b", "é": "é", `a,"b"`: `"a,""b"""`,
	} {
		var out strings.Builder
		c := NewCSV(&out, "=head", "n")
		c.Row(cell, "1")
		must(t, c.Flush())
		if want := "'=head,n\n" + want + ",1\n"; out.String() != want {
			t.Errorf("got %q, want %q", out.String(), want)
		}
	}
}

func TestCSVReportsErrors(t *testing.T) {
	c := NewCSV(io.Discard, "a", "b")
	c.Row("1")
	wantError(t, c.Flush(), "1 cells under 2 columns")
	if err := NewCSV(fullDisk{}, "a").Flush(); !errors.Is(err, syscall.ENOSPC) {
		t.Errorf("Flush on a full disk: %v", err)
	}
}

func TestFloat(t *testing.T) {
	for v, want := range map[float64]string{0: "0", 10240000: "10240000", -0.25: "-0.25", 1e-8: "1e-08", math.NaN(): ""} {
		if got := Float(v); got != want {
			t.Errorf("Float(%v) = %q, want %q", v, got, want)
		}
	}
}
