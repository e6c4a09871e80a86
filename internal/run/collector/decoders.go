package collector

import (
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// truthFor takes back what the producer foresaw for the run's decoder, if a full node has the other one and that could matter.
func (t *openBlock) truthFor(cfg *Config, members []*member) *Truth {
	differs := func(m *member) bool {
		return m.Role == report.FullNode && string(m.Decoder) != cfg.Run.Decoder && (m.owes(t.truth.Slot) || t.witnesses[m] != nil)
	}
	if cfg.OtherDecoder == nil || !slices.ContainsFunc(members, differs) || !t.truth.dependsOnDecoder(cfg.Layout, cfg.OtherDecoder) {
		return t.truth
	}
	unforeseen := *t.truth
	unforeseen.Forecast, unforeseen.NoForecast = "", "a full node has another decoder than the scenario"
	unforeseen.Varies, unforeseen.Punctual, unforeseen.Recoverable = true, false, false
	return &unforeseen
}

// dependsOnDecoder is false if both end alike, whatever light nodes forward.
func (t *Truth) dependsOnDecoder(one, other scheme.Layout) bool {
	served := sets.Complement(sets.Of(t.RefusedFull, scheme.Symbols(one)))
	alone := one.Peel(served, t.Fault).State
	if other.Peel(served, t.Fault).State != alone {
		return true
	}
	for position, refused := range sets.Of(t.Refused, scheme.Base(one).N) {
		served[position] = served[position] || !refused || t.Disclosing
	}
	return one.Peel(served, t.Fault).State != alone || other.Peel(served, t.Fault).State != alone
}
