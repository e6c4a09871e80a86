package effects

import (
	"github.com/pcmtnet/pcmtnet/internal/protocol/transfer"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/text/keyed"
)

// Extend has the producer build on this block, though it be a dead end.
func (e *Effects) Extend() { e.extender = e.key() }

// BeginsBranch reports whether it does so on one that is.
func (e *Effects) BeginsBranch() bool { return e.extender != "" && e.DeadEnd() }

func (e *Effects) checkExtension() error {
	if e.extender != "" && e.flaw == transfer.Unparsable {
		return keyed.Errorf(e.extender, "an unparsable transfer makes no coin, so no honest block can follow it; choose another kind of flaw")
	}
	return nil
}

// foreseeRetries corrects a forecast that takes a rejection to be final.
func (e *Effects) foreseeRetries(t *collector.Truth) {
	timing := e.plan.Timing
	if timing.Retry == 0 || t.Forecast != collector.ByDraw || t.Freed == 0 {
		return
	}
	// A node may pause just as it is freed, and its last request may come a timeout before its end.
	switch end := timing.SampleTimeout + timing.Retry; {
	case t.Freed >= end+timing.SampleTimeout/4:
	case t.Freed+wire.ResamplePause(t.Freed) <= timing.Retry && t.Fraud == "" && len(e.wrappers) == 0:
		t.Forecast = collector.AllAccept
		t.Freed = 0
	default:
		t.Forecast = ""
		t.NoForecast = "the producer's late answers race the retries"
		t.Varies = true
	}
}

// Adapts reports whether what a light node gets depends on the requests before its own, so that asking again may help.
func (e *Effects) Adapts() bool {
	return e.disclose != nil && (e.disclose.Adaptive || e.plan.Scenario.Sampling.Unlinkable)
}
