package dashboard

import (
	"math"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/route"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// pageState is all that the page polls for.
type pageState struct {
	Report *report.Report `json:"report"`
	// Seed is text, since JavaScript would round the report's.
	Seed     uint64             `json:"seed,string"`
	Ended    bool               `json:"ended"`
	Blocks   []blockRow         `json:"blocks"`
	Nodes    []nodeRow          `json:"nodes"`
	Loads    []collector.Load   `json:"loads"`
	Attack   attackState        `json:"attack"`
	Preset   string             `json:"preset"`
	Presets  []preset           `json:"presets"`
	Columns  []column           `json:"columns"`
	Cohorts  []cohortRow        `json:"cohorts"`
	Branches []collector.Branch `json:"branches"`
	Sybils   sybilsTable        `json:"sybils"`
	// Supply and Keepers are the route's.
	Supply  route.Supply `json:"supply"`
	Keepers int          `json:"keepers"`
	Moments []moment     `json:"moments"`
	// MoreOverhead ends the sentence on the overhead.
	MoreOverhead string `json:"more_overhead,omitempty"`
}

// sybilsTable is that of the terminal.
type sybilsTable struct {
	Headings []string   `json:"headings"`
	Rows     [][]string `json:"rows"`
	Caption  string     `json:"caption"`
}

// cohortRow is a region or class in one phase.
type cohortRow struct {
	figures.Cohort
	DetectionRate *float64 `json:"detection_rate"`
	// Detected is that rate without the false alarms.
	Detected *float64 `json:"detected"`
}

func cohortRows(r *report.Report) []cohortRow {
	rows := []cohortRow{}
	for _, c := range figures.Cohorts(r) {
		rows = append(rows, cohortRow{c, collector.DetectionRate(c.Light), collector.DetectedShare(c.Light)})
	}
	return rows
}

// moment is a row of the page's times.
type moment struct {
	Name    string `json:"name"`
	Heading string `json:"heading"`
}

// column is a count in the page's table of phases. Path leads to it in a phase's figures.
type column struct {
	Heading string   `json:"heading"`
	Path    []string `json:"path"`
	Bytes   bool     `json:"bytes,omitempty"`
}

// columnsFor keeps the rare counts of light nodes too, where a live 0 is worth seeing.
func columnsFor(r *report.Report) (columns []column) {
	kind := &report.Figures{}
	if r.Oracle != nil {
		kind.Oracle = &report.Oracle{}
	}
	groups := figures.Groups(r)
	for _, count := range figures.Shown() {
		met := slices.ContainsFunc(groups, func(g figures.Group) bool { return count.Of(&g.Figures) > 0 })
		if count.Applies(kind) && (met || !count.Rare || count.Part == figures.Light && !count.Optional) {
			heading := strings.ToUpper(count.Heading[:1]) + count.Heading[1:]
			columns = append(columns, column{heading, append(strings.Split(count.Part.Path, "."), count.Name), count.Unit == figures.Bytes})
		}
	}
	return columns
}

// blockRow is a block without its lists of symbols.
type blockRow struct {
	Slot      uint64              `json:"slot"`
	Phase     string              `json:"phase"`
	Spared    bool                `json:"spared,omitempty"`
	Branch    uint64              `json:"branch,omitempty"`
	Attacks   []string            `json:"attacks,omitempty"`
	Fraud     node.Reason         `json:"fraud,omitempty"`
	Withholds bool                `json:"withholds,omitempty"`
	Settled   bool                `json:"settled"`
	Light     report.Light        `json:"light"`
	Full      report.Full         `json:"full"`
	Detection report.Detection    `json:"detection"`
	Running   *report.Detection   `json:"running,omitempty"`
	Oracle    *report.Oracle      `json:"oracle,omitempty"`
	Commit    *report.Percentiles `json:"commit,omitempty"`
}

func rowOf(p collector.Point) blockRow {
	return blockRow{
		Slot: p.Slot, Phase: p.Phase, Spared: p.Spared, Branch: p.Branch, Attacks: p.Attacks, Fraud: p.Fraud,
		Withholds: len(p.Hidden)+len(p.Refused)+len(p.RefusedFull) > 0,
		Settled:   p.Settled, Light: p.Light, Full: p.Full, Detection: p.Detection, Running: p.Running,
		Oracle: p.Oracle, Commit: p.Times.Commit,
	}
}

func (s *server) state(w http.ResponseWriter, _ *http.Request) {
	// Ended is asked first, so that it never comes with figures from before the end.
	state := pageState{Ended: s.ended(), Blocks: []blockRow{}, Attack: s.attackState(), Presets: s.presets}
	state.Report = s.Collector.Report()
	state.Supply, state.Keepers = s.Collector.Route().Supply, s.Collector.Route().Links.Keepers
	state.Columns, state.Cohorts = columnsFor(state.Report), cohortRows(state.Report)
	state.Seed, state.Preset = state.Report.Seed, s.presetOf(state.Attack)
	state.MoreOverhead = table.MoreOverhead(state.Report.Overhead)
	for _, t := range figures.TimesOf(state.Report.Run) {
		state.Moments = append(state.Moments, moment{t.Name, t.Heading})
	}
	crowded := table.Sybils(state.Report)
	state.Sybils = sybilsTable{crowded.Header, crowded.Rows, table.SybilsCaption}
	points := s.series.Points()
	state.Branches = s.series.Branches(points)
	for _, point := range points {
		state.Blocks = append(state.Blocks, rowOf(point))
	}
	nodes := s.Collector.Nodes()
	state.Loads = collector.Loads(nodes)
	state.Nodes = nodeRows(nodes)
	encode(w, state, "")
}

// blockView is one block, symbol by symbol.
type blockView struct {
	blockRow
	Fault      *scheme.Fault      `json:"fault,omitempty"`
	Forecast   collector.Forecast `json:"forecast,omitempty"`
	Disclosing bool               `json:"disclosing,omitempty"`
	// RefusedLight counts the base positions that light nodes do not get from the producer.
	RefusedLight int `json:"refused_light"`
	// Missing lists the positions of layer StalledOn that full nodes lack.
	StalledOn int                      `json:"stalled_on"`
	Missing   []int                    `json:"missing"`
	Layers    []collector.LayerPicture `json:"layers"`
	// Width is that of the square, or 0 for a scheme without one.
	Width int `json:"width,omitempty"`
	// Miscodable says that the scheme has such blocks at all.
	Miscodable bool `json:"miscodable"`
	// Commitments are those of the block and then of its twin, with any repeats.
	Commitments []string `json:"commitments,omitempty"`
}

// ofBlock answers with a view of the block that a request names.
func ofBlock[T any](series *collector.Series, view func(collector.Detail) T) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		slot, err := strconv.ParseUint(r.PathValue("slot"), 10, 64)
		detail, ok := series.Detail(slot)
		if err != nil || !ok {
			http.Error(w, "no such block is kept; /api/blocks lists those that are", http.StatusNotFound)
			return
		}
		encode(w, view(detail), "")
	}
}

func (s *server) block(detail collector.Detail) blockView {
	return blockView{
		blockRow: rowOf(collector.Point{Block: detail.Block}),
		Fault:    detail.Fault, Forecast: detail.Forecast, Disclosing: detail.Disclosing,
		RefusedLight: len(detail.Refused), StalledOn: detail.StalledOn, Missing: append([]int{}, detail.Missing...),
		Layers: detail.Picture(s.Layout), Width: s.square.Width, Miscodable: s.miscodable, Commitments: detail.Committed,
	}
}

// groupsView is one block, group by group. It has none on other routes than custody.
type groupsView struct {
	blockRow
	Groups []collector.Group `json:"groups"`
}

func groupsOf(detail collector.Detail) groupsView {
	return groupsView{rowOf(collector.Point{Block: detail.Block}), append([]collector.Group{}, detail.Groups...)}
}

// spreadingView is one block on its way to the nodes.
type spreadingView struct {
	Slot    uint64 `json:"slot"`
	Phase   string `json:"phase"`
	Settled bool   `json:"settled"`
	*collector.Spreading
}

func (s *server) spreading(detail collector.Detail) spreadingView {
	return spreadingView{detail.Slot, detail.Phase, detail.Settled, s.series.Spreading(detail.Slot)}
}

// square lays out a layer in two dimensions. It has a route of its own, since it takes megabytes and never changes.
type square struct {
	Width int `json:"width"`
	// Positions lists the cells row by row.
	Positions []int `json:"positions"`
}

// squareOf returns the zero square for a scheme whose layers are plain rows.
func squareOf(layout scheme.Layout) square {
	s, ok := layout.(scheme.Square)
	if !ok || s.Square() == nil {
		return square{}
	}
	return square{Width: int(math.Sqrt(float64(scheme.Base(layout).N))), Positions: s.Square()}
}
