package measure

// Group is the figures of a phase, or of the blocks that its share spared.
type Group struct {
	Phase  string
	Spared bool
	Figures
	// PeersDropped is that of the whole phase.
	PeersDropped int64
}

// Groups lists the figures that have blocks.
func (r *Report) Groups() (groups []Group) {
	for _, phase := range r.Phases {
		if phase.Blocks > 0 {
			groups = append(groups, Group{phase.Name, false, phase.Figures, phase.PeersDropped})
		}
		if phase.Honest != nil && phase.Honest.Blocks > 0 {
			groups = append(groups, Group{phase.Name, true, *phase.Honest, phase.PeersDropped})
		}
	}
	return groups
}

// Moment is one of Times, under its name in JSON.
type Moment struct {
	Name string
	Percentiles
}

// Moments lists the times of what happened.
func (t Times) Moments() (moments []Moment) {
	names := []string{"commit", "header", "samples", "decode", "proof", "verdict", "accepted_for"}
	for i, p := range []*Percentiles{t.Commit, t.Header, t.Samples, t.Decode, t.Proof, t.Verdict, t.AcceptedFor} {
		if p != nil {
			moments = append(moments, Moment{names[i], *p})
		}
	}
	return moments
}
