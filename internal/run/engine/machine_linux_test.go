package engine

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/pbnjay/memory"
)

const printMemory = "PCMTNET_TEST_PRINT_MEMORY"

// memoryAfter returns the MachineMemory of a process that a shell starts after a
// command. That process runs the calling test again, as far as this call.
func memoryAfter(t *testing.T, setUp func() (command string)) (bytes int64) {
	t.Helper()
	if os.Getenv(printMemory) != "" {
		fmt.Println(MachineMemory())
		t.SkipNow()
	}
	cmd := exec.Command("sh", "-c", setUp()+` && exec "$@"`, "sh", os.Args[0], "-test.run=^"+t.Name()+"$")
	cmd.Env = append(os.Environ(), printMemory+"=1")
	out, err := cmd.CombinedOutput()
	if _, scanErr := fmt.Sscan(string(out), &bytes); err != nil || scanErr != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return bytes
}

func TestMachineMemoryKeepsToTheDataLimit(t *testing.T) {
	if got := memoryAfter(t, func() string { return "ulimit -S -d 1048576" }); got != 1<<30 {
		t.Errorf("got %d, want 1 GiB", got)
	}
}

func TestMachineMemoryLeavesOutReservedAddressSpace(t *testing.T) {
	if got := memoryAfter(t, func() string { return "ulimit -S -v 3145728" }); got < 512<<20 || got > 3<<30-512<<20 {
		t.Errorf("got %d, want 3 GiB less the 1 to 2 GB that are reserved", got)
	}
}

func TestMachineMemoryKeepsToAnOuterCgroup(t *testing.T) {
	const limit = 512 << 20
	got := memoryAfter(t, func() string {
		// Version 2 gives no limits to the children of a cgroup that has processes.
		groups, _ := os.ReadFile("/proc/self/cgroup")
		own := regexp.MustCompile(`(?m)^\d+:memory:(.*)$`).FindSubmatch(groups)
		if own == nil {
			t.Skip("needs version 1 of cgroups")
		}
		outer, err := os.MkdirTemp(filepath.Join("/sys/fs/cgroup/memory", string(own[1])), "pcmtnet-")
		if err != nil {
			t.Skip(err)
		}
		inner := filepath.Join(outer, "inner")
		t.Cleanup(func() { _, _ = os.Remove(inner), os.Remove(outer) })
		return fmt.Sprintf("echo %d >'%s/memory.limit_in_bytes' && mkdir '%[3]s' && echo $$ >'%[3]s/cgroup.procs'", limit, outer, inner)
	})
	if got != limit {
		t.Errorf("got %d, want %d", got, limit)
	}
}

func TestAvailableMemoryIsPartOfTheMachines(t *testing.T) {
	own := must(procSize("/proc/self/status", "RssAnon:"))
	if got, all := availableMemory(), int64(memory.TotalMemory()); own < 1<<20 || got < own || got > all {
		t.Errorf("%d bytes are available to a process of %d, on a machine with %d", got, own, all)
	}
	if _, err := procSize("/proc/meminfo", "NoSuchLine:"); err == nil {
		t.Error("a missing line has a size")
	}
}
