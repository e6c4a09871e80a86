package table

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/report"
)

// mostSybilGroups is how many groups of a phase the table lists.
const mostSybilGroups = 12

// SybilsCaption explains their table.
const SybilsCaption = "Missed counts the light nodes that lacked a group at their deadline, once for each block. " +
	"Times are from the slot's start until gossip brought it to its keepers. Honest keepers are the mean of those that each is linked to, and their range."

// sybilRow is a group among Sybils in a phase, or all the groups that they do not claim.
type sybilRow struct {
	Phase, Name string
	report.SybilGroup
}

// sybilRows lists the groups that suffered most, and then the unclaimed ones together.
func sybilRows(r *report.Report) (rows []sybilRow) {
	for _, g := range figures.Groups(r) {
		if g.Sybils == nil {
			continue
		}
		groups := slices.Clone(g.Sybils.Groups)
		slices.SortStableFunc(groups, func(a, b report.SybilGroup) int {
			return cmp.Or(cmp.Compare(b.Missed, a.Missed), cmp.Compare(inTime(a), inTime(b)))
		})
		unclaimed := report.SybilGroup{Gossip: g.Sybils.Unclaimed}
		for i, group := range groups {
			name := strconv.Itoa(group.Group)
			if !group.Claimed {
				name += " (not claimed)"
				unclaimed.Missed += group.Missed
			}
			if i < mostSybilGroups {
				rows = append(rows, sybilRow{g.Name(), name, group})
			}
		}
		if unclaimed.Gossip != nil {
			rows = append(rows, sybilRow{g.Name(), "all not claimed", unclaimed})
		}
	}
	return rows
}

func inTime(g report.SybilGroup) float64 {
	return cmp.Or(g.Gossip, &report.StakeTimes{WithinDeadline: 1}).WithinDeadline
}

// Sybils is the table of what they did to the groups. It has no rows without any.
func Sybils(r *report.Report) chart.Table {
	return Of(sybilRows(r), func(row *Row, g sybilRow) {
		gossip := cmp.Or(g.Gossip, &report.StakeTimes{})
		timed := g.Gossip != nil
		row.Words("among Sybils", g.Phase)
		row.Words("group", g.Name)
		row.Add("missed", strconv.FormatInt(g.Missed, 10))
		row.Add("gossiped in time", OrDash(timed, Percent(gossip.WithinDeadline)))
		row.Add("median", OrDash(timed, durationOrNever(gossip.P50)))
		row.Add("99%", OrDash(timed, durationOrNever(gossip.P99)))
		row.Words("honest keepers of a node", describeKeepers(g.HonestKeepers))
	})
}

func describeKeepers(nodesWith map[int]int64) string {
	if len(nodesWith) == 0 {
		return "-"
	}
	counts := slices.Sorted(maps.Keys(nodesWith))
	var nodes, links int64
	for _, count := range counts {
		nodes += nodesWith[count]
		links += nodesWith[count] * int64(count)
	}
	text := fmt.Sprintf("%s (%s)", Mean(float64(links)/float64(nodes)), words.Range(counts[0], counts[len(counts)-1]))
	if alone := nodesWith[0]; alone > 0 {
		text += fmt.Sprintf("; %s have none", Percent(float64(alone)/float64(nodes)))
	}
	return text
}
