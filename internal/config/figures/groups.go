package figures

import "github.com/pcmtnet/pcmtnet/report"

// Group is the figures of a phase, or of the blocks that its share spared.
type Group struct {
	Phase  string
	Spared bool
	report.Figures
	// PeersDropped is that of the whole phase.
	PeersDropped int64
}

// Name is what tables call the group.
func (g Group) Name() string {
	if g.Spared {
		return g.Phase + " (honest)"
	}
	return g.Phase
}

// Groups lists the figures that have blocks.
func Groups(r *report.Report) (groups []Group) {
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
