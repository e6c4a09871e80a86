package dashboard

import (
	"math"
	"net/http"
	"strconv"

	"github.com/pcmtnet/pcmtnet/internal/measure"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/rs2d"
)

// pageState is all that the page polls for.
type pageState struct {
	Report *measure.Report `json:"report"`
	// Seed is text, since JavaScript would round the report's.
	Seed    uint64         `json:"seed,string"`
	Ended   bool           `json:"ended"`
	Blocks  []blockRow     `json:"blocks"`
	Nodes   []nodeRow      `json:"nodes"`
	Loads   []measure.Load `json:"loads"`
	Attack  attackState    `json:"attack"`
	Preset  string         `json:"preset"`
	Presets []preset       `json:"presets"`
}

// blockRow is a block without its lists of symbols.
type blockRow struct {
	Slot      uint64               `json:"slot"`
	Phase     string               `json:"phase"`
	Spared    bool                 `json:"spared,omitempty"`
	Attacks   []string             `json:"attacks,omitempty"`
	Fraud     node.Reason          `json:"fraud,omitempty"`
	Withholds bool                 `json:"withholds,omitempty"`
	Settled   bool                 `json:"settled"`
	Light     measure.Light        `json:"light"`
	Full      measure.Full         `json:"full"`
	Detection measure.Detection    `json:"detection"`
	Running   *measure.Detection   `json:"running,omitempty"`
	Oracle    *measure.Oracle      `json:"oracle,omitempty"`
	Commit    *measure.Percentiles `json:"commit,omitempty"`
}

func rowOf(p measure.Point) blockRow {
	return blockRow{
		Slot: p.Slot, Phase: p.Phase, Spared: p.Spared, Attacks: p.Attacks, Fraud: p.Fraud,
		Withholds: len(p.Hidden)+len(p.Refused)+len(p.RefusedFull) > 0,
		Settled:   p.Settled, Light: p.Light, Full: p.Full, Detection: p.Detection, Running: p.Running,
		Oracle: p.Oracle, Commit: p.Times.Commit,
	}
}

type nodeRow struct {
	Name     string       `json:"name"`
	Role     measure.Role `json:"role"`
	Up       bool         `json:"up"`
	Sent     int64        `json:"sent_bytes"`
	Received int64        `json:"received_bytes"`
}

func (s *server) state(w http.ResponseWriter, _ *http.Request) {
	// Ended is asked first, so that it never comes with figures from before the end.
	state := pageState{Ended: s.ended(), Blocks: []blockRow{}, Nodes: []nodeRow{}, Attack: s.attackState(), Presets: s.presets}
	state.Report = s.Collector.Report()
	state.Seed, state.Preset = state.Report.Seed, s.presetOf(state.Attack)
	for _, point := range s.series.Points() {
		state.Blocks = append(state.Blocks, rowOf(point))
	}
	nodes := s.Collector.Nodes()
	state.Loads = measure.Loads(nodes)
	for _, n := range nodes {
		sent, received := n.Bytes()
		state.Nodes = append(state.Nodes, nodeRow{Name: n.Name, Role: n.Role, Up: n.Up, Sent: sent, Received: received})
	}
	encode(w, state, "")
}

// blockView is one block, symbol by symbol.
type blockView struct {
	blockRow
	Fault      *scheme.Fault    `json:"fault,omitempty"`
	Forecast   measure.Forecast `json:"forecast,omitempty"`
	Disclosing bool             `json:"disclosing,omitempty"`
	// RefusedLight counts the base positions that light nodes do not get from the producer.
	RefusedLight int `json:"refused_light"`
	// Missing lists the positions of layer StalledOn that full nodes lack.
	StalledOn int                    `json:"stalled_on"`
	Missing   []int                  `json:"missing"`
	Layers    []measure.LayerPicture `json:"layers"`
	Square    *square                `json:"square,omitempty"`
}

func (s *server) block(w http.ResponseWriter, r *http.Request) {
	slot, err := strconv.ParseUint(r.PathValue("slot"), 10, 64)
	detail, ok := s.series.Detail(slot)
	if err != nil || !ok {
		http.Error(w, "no such block is kept; /api/blocks lists those that are", http.StatusNotFound)
		return
	}
	encode(w, blockView{
		blockRow: rowOf(measure.Point{Block: detail.Block}),
		Fault:    detail.Fault, Forecast: detail.Forecast, Disclosing: detail.Disclosing,
		RefusedLight: len(detail.Refused), StalledOn: detail.StalledOn, Missing: append([]int{}, detail.Missing...),
		Layers: detail.Picture(s.Layout), Square: s.square,
	}, "")
}

// square lays out a layer in two dimensions.
type square struct {
	Width int `json:"width"`
	// Positions lists the cells row by row.
	Positions []int `json:"positions"`
}

// squareOf returns nil for a scheme whose layers are plain rows.
func squareOf(layout scheme.Layout) *square {
	spec, symbols := layout.Spec(), scheme.Base(layout).N
	if spec.Scheme != "rs2d" {
		return nil
	}
	width := int(math.Round(math.Sqrt(float64(symbols))))
	s := &square{Width: width, Positions: make([]int, symbols)}
	for position := range symbols {
		row, column := rs2d.Cell(spec, position)
		s.Positions[row*width+column] = position
	}
	return s
}
