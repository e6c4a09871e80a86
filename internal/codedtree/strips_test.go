package codedtree

import (
	"runtime"
	"testing"
)

// What the strips compute is checked in package pcmt.
func TestStripsAreWholeBlocksAndKeepTheScratchSmall(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, cores := range []int{1, 2, 7, 64} {
		runtime.GOMAXPROCS(cores)
		for size := 1; size < 1<<20; size += 1 + size/50 {
			workers, width := splitIntoStrips(size, 10_000)
			if workers < 1 || workers > cores || width < 1 || width > widestStrip || width < size && width%64 != 0 {
				t.Fatalf("%d bytes on %d cores: %d workers with strips of %d", size, cores, workers, width)
			}
			if size >= 8192 && workers*width > size/3 {
				t.Fatalf("%d bytes on %d cores: %d are in flight", size, cores, workers*width)
			}
		}
	}
}
