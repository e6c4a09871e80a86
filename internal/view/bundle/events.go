package bundle

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"sync"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

// Tag starts every line of events.
type Tag struct {
	Type string `json:"type"`
	// Run is the number of a sweep's run, from 1.
	Run int `json:"run,omitempty"`
}

// Starts reports whether a line has the tag's type, without parsing it.
func (t Tag) Starts(line []byte) bool { return bytes.HasPrefix(line, []byte(`{"type":"`+t.Type+`"`)) }

const blockType = "block"

type eventLine struct {
	Tag
	Node string      `json:"node"`
	Role report.Role `json:"role"`
	node.Event
}

type truthLine struct {
	Tag
	collector.Truth
}

// blockLine counts the symbols that a truthLine lists.
type blockLine struct {
	Tag
	Slot    uint64      `json:"slot"`
	Phase   string      `json:"phase"`
	Spared  bool        `json:"spared"`
	Attacks []string    `json:"attacks,omitempty"`
	Fraud   node.Reason `json:"fraud,omitempty"`
	Hidden  int         `json:"hidden_symbols"`
	Refused int         `json:"refused_positions"`
	report.Figures
}

func newBlockLine(tag Tag, b collector.Block) blockLine {
	return blockLine{tag, b.Slot, b.Phase, b.Spared, b.Attacks, b.Fraud, len(b.Hidden), len(b.Refused), b.Figures}
}

// Events streams a run as JSON Lines. Its methods suit engine.Options: they only lock and write.
type Events struct {
	run int

	mu    sync.Mutex
	lines *json.Encoder // nil once closed
	err   error
}

// NewEvents starts a stream. Run is 0 outside a sweep.
func NewEvents(w io.Writer, run int) *Events { return &Events{run: run, lines: json.NewEncoder(w)} }

// Event writes what a node saw or concluded.
func (e *Events) Event(name string, role report.Role, event node.Event) {
	writeLine(e, eventLine{Tag{"event", e.run}, name, role, event})
}

// Truth writes what the producer did with a block.
func (e *Events) Truth(truth collector.Truth) { writeLine(e, truthLine{Tag{"truth", e.run}, truth}) }

// Block writes a block's final figures.
func (e *Events) Block(b collector.Block) { writeLine(e, newBlockLine(Tag{blockType, e.run}, b)) }

// Close drops whatever still comes, and returns the first error.
func (e *Events) Close() error {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.lines = nil
	return e.err
}

func writeLine[T any](e *Events, line T) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.lines != nil && e.err == nil {
		e.err = e.lines.Encode(line)
	}
}

// EachLine visits the lines that end in a newline, of any length, until visit fails. A line is valid only during its visit.
func EachLine(r io.Reader, visit func(line []byte) error) error {
	lines := bufio.NewReaderSize(r, 64<<10)
	for {
		line, err := lines.ReadSlice('\n')
		if errors.Is(err, bufio.ErrBufferFull) {
			start := bytes.Clone(line)
			line, err = lines.ReadBytes('\n')
			line = append(start, line...)
		}
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = visit(line)
		}
		if err != nil {
			return err
		}
	}
}

func eachBlock(events io.Reader, visit func(blockLine)) error {
	return EachLine(events, func(line []byte) error {
		if !(Tag{Type: blockType}).Starts(line) {
			return nil
		}
		var block blockLine
		err := json.Unmarshal(line, &block)
		visit(block)
		return err
	})
}

// Attacks describes the attacks of each group of blocks, by the group's name. A group without any has an empty list.
type Attacks map[string][]string

func (a Attacks) note(b blockLine) {
	// The later blocks of a branch have only a part of them.
	if name := (figures.Group{Phase: b.Phase, Spared: b.Spared}).Name(); len(b.Attacks) >= len(a[name]) {
		a[name] = append([]string{}, b.Attacks...)
	}
}

// Read finds them in the events of one run.
func (a Attacks) Read(events io.Reader) error { return eachBlock(events, a.note) }
