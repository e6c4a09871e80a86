package collector

import (
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Marks is the set of things that happened to a symbol. One without any was served, and not drawn.
type Marks = byte

// The marks. A symbol has at most one of the first three.
const (
	// MarkHidden is withheld on purpose, and MarkRefused because its proof would reveal such a symbol.
	MarkHidden Marks = 1 << iota
	MarkRefused
	// MarkSpoiled is answered with junk or too late.
	MarkSpoiled
	// MarkRecovered has one of those marks, and a full node got it all the same.
	MarkRecovered
	MarkSampled
	MarkMiscoded
)

// LayerPicture is what happened to each symbol of a layer.
type LayerPicture struct {
	scheme.Layer
	Marks  []Marks    `json:"marks"`
	Counts MarkCounts `json:"counts"`
}

// MarkCounts counts the symbols with each mark.
type MarkCounts struct {
	Hidden    int `json:"hidden"`
	Refused   int `json:"refused"`
	Spoiled   int `json:"spoiled"`
	Recovered int `json:"recovered"`
	Sampled   int `json:"sampled"`
}

// Picture marks every symbol of the block, top layer first.
func (d *Detail) Picture(layout scheme.Layout) []LayerPicture {
	marks := d.withheld(layout)
	for _, position := range d.Sampled {
		marks[position] |= MarkSampled
	}
	var picture []LayerPicture
	for i, layer := range layout.Layers() {
		own := marks[layer.Offset:][:layer.N]
		for position, known := range d.known(i+1, layer.N) {
			if known && own[position]&(MarkHidden|MarkRefused|MarkSpoiled) != 0 {
				own[position] |= MarkRecovered
			}
		}
		if f := d.Fault; f != nil && f.Layer == i+1 && f.Position >= 0 && f.Position < layer.N {
			own[f.Position] |= MarkMiscoded
		}
		picture = append(picture, LayerPicture{Layer: layer, Marks: own, Counts: countMarks(own)})
	}
	return picture
}

func (d *Detail) withheld(layout scheme.Layout) []Marks {
	marks := make([]Marks, scheme.Symbols(layout))
	hidden := sets.Of(d.Hidden, len(marks))
	unservable := layout.Unservable(hidden)
	denied := sets.Of(slices.Concat(d.Refused, d.RefusedFull), len(marks))
	for symbol := range marks {
		switch {
		case hidden[symbol]:
			marks[symbol] = MarkHidden
		case unservable[symbol]:
			marks[symbol] = MarkRefused
		case denied[symbol]:
			marks[symbol] = MarkSpoiled
		}
	}
	return marks
}

// known tells which positions of a layer some full node is known to hold. Decoding goes from the top down.
func (d *Detail) known(layer, size int) []bool {
	proven := d.Light.Reasons
	switch {
	case rebuilt(d.Full) > 0, proven.InvalidTransaction > 0, layer < d.StalledOn,
		proven.IncorrectCoding > 0 && d.Fault != nil && layer < d.Fault.Layer:
		return sets.All(size)
	case layer == d.StalledOn:
		return sets.Complement(sets.Of(d.Missing, size))
	}
	return nil
}

func countMarks(marks []Marks) MarkCounts {
	count := func(mark Marks) (symbols int) {
		for _, m := range marks {
			if m&mark != 0 {
				symbols++
			}
		}
		return symbols
	}
	return MarkCounts{
		Hidden: count(MarkHidden), Refused: count(MarkRefused), Spoiled: count(MarkSpoiled),
		Recovered: count(MarkRecovered), Sampled: count(MarkSampled),
	}
}
