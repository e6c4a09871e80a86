package engine

import (
	"runtime/debug"
	"runtime/metrics"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

func TestTheCollectorIsFrugalOnlyNearTheLimit(t *testing.T) {
	const gb = int64(1e9)
	for _, c := range []struct {
		used   occupancy
		atHand int64
		want   int
	}{
		{occupancy{}, 24 * gb, roomyGCPercent},
		{occupancy{paced: 1 * gb, total: 2 * gb}, 24 * gb, roomyGCPercent},
		{occupancy{paced: 4 * gb, total: 8 * gb}, 24 * gb, 100},
		{occupancy{paced: 4 * gb, total: 8 * gb}, 16 * gb, 50},
		{occupancy{paced: 4 * gb, total: 8 * gb}, 9 * gb, frugalGCPercent},
		{occupancy{paced: 4 * gb, total: 8 * gb}, 1 * gb, frugalGCPercent},
	} {
		if got := c.used.gcPercent(c.atHand); got != c.want {
			t.Errorf("%+v of %d: got %d, want %d", c.used, c.atHand, got, c.want)
		}
	}
}

func TestTheLeanCollectorGivesRoomToASmallHeapAndToALargeOneThatFits(t *testing.T) {
	const mib = int64(1 << 20)
	for _, c := range []struct {
		live, needed, atHand int64
		want                 int
	}{
		{20, 100, 24_000, 200}, {200, 200, 24_000, frugalGCPercent}, {6000, 3000, 24_000, 50}, {6000, 6000, 8000, frugalGCPercent},
		// While it grows, it may take what it will in the end.
		{1000, 5000, 24_000, 650}, {1000, 4000, 6000, 400},
	} {
		if got := (occupancy{c.live * mib, c.live * mib}).leanGCPercent(c.atHand*mib, c.needed*mib); got != c.want {
			t.Errorf("%d MiB of %d, with %d at hand: got %d, want %d", c.live, c.needed, c.atHand, got, c.want)
		}
	}
}

type gcSetting struct{ percent, limit int64 }

func currentGCSetting() gcSetting {
	samples := []metrics.Sample{{Name: "/gc/gogc:percent"}, {Name: "/gc/gomemlimit:bytes"}}
	metrics.Read(samples)
	return gcSetting{int64(samples[0].Value.Uint64()), int64(samples[1].Value.Uint64())}
}

func TestTheCollectorFollowsWhatOtherProgramsLeave(t *testing.T) {
	defer debug.SetGCPercent(int(currentGCSetting().percent))
	synctest.Test(t, func(t *testing.T) {
		var atHand atomic.Int64
		defer followOccupancy(func(o occupancy) int { return o.gcPercent(atHand.Load()) })()
		for _, c := range []struct{ atHand, want int64 }{{1 << 50, roomyGCPercent}, {1 << 10, frugalGCPercent}, {1 << 50, roomyGCPercent}} {
			atHand.Store(c.atHand)
			if time.Sleep(2 * followEvery); currentGCSetting().percent != c.want {
				t.Errorf("with %d bytes at hand: %+v, want %d", c.atHand, currentGCSetting(), c.want)
			}
		}
	})
}

func TestTuneMemoryIsUndoneAndLeavesAUsersSetting(t *testing.T) {
	before := currentGCSetting()
	for _, c := range []struct{ percent, limit string }{{"", ""}, {"50", ""}, {"", "1GiB"}} {
		t.Setenv("GOGC", c.percent)
		t.Setenv("GOMEMLIMIT", c.limit)
		restore := TuneMemory(0)
		during := currentGCSetting()
		restore()
		if tuned := during.limit == MachineMemory()/10*8; tuned != (c.percent+c.limit == "") || !tuned && during != before || currentGCSetting() != before {
			t.Errorf("%+v: %+v, then %+v, then %+v", c, before, during, currentGCSetting())
		}
	}
}
