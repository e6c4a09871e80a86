package codedtree

import "testing"

// What the strips compute is checked in package pcmt.
func TestStripsAreEvenWholeBlocksAndKeepTheScratchSmall(t *testing.T) {
	for _, cores := range []int{1, 2, 7, 64} {
		for size := shortSymbol + 1; size < 1<<20; size += 1 + size/50 {
			s := cutIntoStrips(size, cores)
			if s.workers < min(cores, 2) || s.workers > cores || s.count%s.workers != 0 || s.start(0) != 0 || s.start(s.count) != size {
				t.Fatalf("%d cores: %+v", cores, s)
			}
			for strip := range s.count {
				width := s.start(strip+1) - s.start(strip)
				if s.start(strip)%64 != 0 || width > s.widest() || width <= s.widest()-128 {
					t.Fatalf("%+v: strip %d has %d bytes from %d", s, strip, width, s.start(strip))
				}
			}
			if inFlight := s.workers * s.widest(); s.widest() > widestStrip || inFlight > size*6/10 {
				t.Fatalf("%+v: %d bytes are in flight", s, inFlight)
			}
		}
	}
}
