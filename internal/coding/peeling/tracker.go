package peeling

import "github.com/pcmtnet/pcmtnet/scheme"

// Tracker tells whether an honest block still stalls as more is served, without starting over if the layout allows.
type Tracker struct {
	Layout scheme.Layout

	peeler Peeler
	served []bool
}

// Stalled takes all symbols served so far, and keeps the slice.
func (t *Tracker) Stalled(served []bool) bool {
	incremental, ok := t.Layout.(Incremental)
	if !ok {
		return t.Layout.Peel(served, nil).State == scheme.Stalled
	}
	if t.peeler == nil {
		t.peeler, t.served = incremental.NewPeeler(served, nil), served
	}
	for symbol, has := range served {
		if has && !t.served[symbol] {
			t.peeler.Add(symbol)
		}
	}
	t.served = served
	return t.peeler.Stalled()
}
