package table

import (
	"fmt"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/routes"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/report"
)

// Choices names a run's decoder, route, groups, tolerance, chain and compute, but for those that are the default.
func Choices(r report.Run) (choices []string) {
	if r.Decoder != "" {
		choices = append(choices, "decoding by "+r.Decoder)
	}
	if r.Route != "" {
		choices = append(choices, "route "+r.Route)
	}
	if c := r.Custody; c != nil {
		kept := fmt.Sprint(c.PerNode)
		if k := r.Keepers; len(k) > 0 {
			kept = words.Range(k[0].Groups, k[len(k)-1].Groups)
		}
		groups := fmt.Sprintf("%s, %s per light node", words.Plural(c.Groups, "group"), kept)
		// A report does not say what a user's route does with the copies.
		if known, ok := routes.Builtin[chain.Route(r.Route)]; !ok || known.Links().Keepers > 0 {
			groups += ", " + copies(c.Copies)
		}
		choices = append(choices, groups)
	}
	if r.Tolerate > 0 {
		choices = append(choices, words.Plural(r.Tolerate, "missing sample")+" tolerated")
	}
	if c := r.Chain; c != nil && c.Follow {
		choices = append(choices, "nodes follow a chain")
	}
	if c := r.Chain; c != nil && c.Retry > 0 {
		choices = append(choices, "light nodes retry for "+exactly(c.Retry))
	}
	if c := r.Compute; c != nil {
		var rebuild string
		if c.Rebuild > 0 {
			rebuild = exactly(c.Rebuild) + " to rebuild, "
		}
		choices = append(choices, fmt.Sprintf("compute %s to build, %s to decode, %s%s to verify a symbol", exactly(c.Build), exactly(c.Decode), rebuild, exactly(c.Verify)))
	}
	return choices
}

func copies(count int) string {
	if count == 1 {
		return "1 copy"
	}
	return fmt.Sprintf("%d copies", count)
}

// Origin names the moment from which a run's times count.
func Origin(r report.Run) string {
	if r.Compute != nil && r.Compute.Build > 0 {
		return "the start of building a block"
	}
	return "a block's announcement"
}
