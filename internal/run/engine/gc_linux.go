package engine

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"syscall"
	"unsafe"

	"github.com/pcmtnet/pcmtnet/internal/net/wait"
)

// availableMemory is what other processes leave of the machine's, if their caches are dropped.
func availableMemory() int64 {
	free, freeErr := procSize("/proc/meminfo", "MemAvailable:")
	own, ownErr := procSize("/proc/self/status", "RssAnon:")
	if freeErr != nil || ownErr != nil {
		return math.MaxInt64
	}
	return free + own
}

func procSize(file, label string) (size int64, err error) {
	text, _ := os.ReadFile(file)
	_, rest, _ := bytes.Cut(text, []byte(label))
	_, err = fmt.Sscan(string(rest), &size)
	return size << 10, err // they are in KiB
}

// piece is small, because Go clears the whole of a slice that begins in used pages.
const piece = 32 << 20

// preferHugePages asks for huge pages under the next so many bytes of the heap, where the kernel gives them only on request.
// Page faults and TLB misses otherwise take a fifth of a large run. Go has no call for it, so the heap is grown by
// slices that are advised and dropped. They are never touched, and so take no memory. The collector must be off.
// It returns where they were.
func preferHugePages(size int64) (advised []uintptr) {
	const worthIt = 1 << 27
	setting, _ := os.ReadFile("/sys/kernel/mm/transparent_hugepage/enabled")
	// In mode 2 the kernel may refuse even untouched memory, which would end the process.
	overcommit, _ := os.ReadFile("/proc/sys/vm/overcommit_memory")
	if size < worthIt || !bytes.Contains(setting, []byte("[madvise]")) || bytes.HasPrefix(overcommit, []byte("2")) {
		return nil
	}
	pieces := make([][]byte, size/piece)
	for i := range pieces {
		pieces[i] = make([]byte, piece)
		if syscall.Madvise(pieces[i], syscall.MADV_HUGEPAGE) != nil {
			break
		}
		advised = append(advised, uintptr(unsafe.Pointer(&pieces[i][0])))
	}
	runtime.KeepAlive(pieces)
	debug.FreeOSMemory()
	return advised
}

// faultIn has another core get some pieces' pages from the kernel, each shortly before the heap grows into it.
// A run on one thread would otherwise wait for each to be cleared. It changes no byte.
func faultIn(pieces []uintptr) (stop func()) {
	const populateWrite, ahead = 23, 4 * piece
	heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	var done uint64
	return wait.Every(followEvery, func() {
		metrics.Read(heap)
		for ; len(pieces) > 0 && done < heap[0].Value.Uint64()+ahead; done += piece {
			// Kernels before 5.14 refuse it, which does no harm.
			_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, pieces[0], piece, populateWrite)
			pieces = pieces[1:]
		}
	})
}
