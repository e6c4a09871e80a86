package rs2d

import (
	"math"

	"github.com/pcmtnet/pcmtnet/internal/coding/formulas"
	"github.com/pcmtnet/pcmtnet/internal/coding/merkle"
	"github.com/pcmtnet/pcmtnet/internal/coding/square"
	"github.com/pcmtnet/pcmtnet/internal/text/keyed"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// maxWidth keeps a square within merkle.MaxSymbols.
const maxWidth = 1 << 13

type plain struct{ *extended }

// extended is an alias so that a plain can have the method Square.
type extended = square.Square[merkle.Hash]

// New returns the scheme "rs2d". It ignores Q and Layers, and rounds up:
// the data side from √K, the extended side from √(K/Rate), and the symbol size
// to a multiple of 64. At rate 1/4 the extended side is exactly twice the data
// side, and likewise at 1/9, 1/16 and so on.
func New(spec scheme.Spec) (scheme.Scheme, error) {
	g, err := newGrid(spec)
	if err != nil {
		return nil, err
	}
	size := (spec.SymbolSize + square.SymbolMultiple - 1) / square.SymbolMultiple * square.SymbolMultiple
	return plain{square.New(square.Config[merkle.Hash]{Grid: g, SymbolSize: size, Hasher: merkle.Plain{}})}, nil
}

// Cell returns where a position lies in the square that [New] makes of spec, with
// the data at the top left. Both are -1 if there is no such square or position.
func Cell(spec scheme.Spec, position int) (row, column int) {
	g, err := newGrid(spec)
	if err != nil || position < 0 || position >= g.Width*g.Width {
		return -1, -1
	}
	return g.Cell(position)
}

func newGrid(spec scheme.Spec) (square.Grid, error) {
	// Spec reports the exact ratio of two squares, which must come back as those squares.
	const rounding = 1e-9
	if err := merkle.CheckShape(spec.K, (maxWidth-1)*(maxWidth-1), spec.SymbolSize); err != nil {
		return square.Grid{}, err
	}
	if math.IsNaN(spec.Rate) || spec.Rate <= 0 || spec.Rate >= 1 {
		return square.Grid{}, keyed.Errorf("rate", "%g is not above 0 and below 1; use one such as 0.25 or 0.5", spec.Rate)
	}
	side := math.Ceil(math.Sqrt(float64(spec.K)))
	width := math.Ceil(math.Sqrt(float64(spec.K)/spec.Rate) - rounding)
	if stretch := math.Sqrt(1 / spec.Rate); math.Abs(stretch-math.Round(stretch)) < rounding {
		width = side * math.Round(stretch)
	}
	if width > maxWidth {
		return square.Grid{}, keyed.Errorf("rate", "%g with k = %d makes the square wider than %d; the nearest that is possible is %g",
			spec.Rate, spec.K, maxWidth, side*side/(maxWidth*maxWidth))
	}
	return square.Grid{Side: int(side), Width: int(max(width, side+1))}, nil
}

func (s plain) Spec() scheme.Spec {
	k := s.Side * s.Side
	return scheme.Spec{Scheme: "rs2d", K: k, Rate: float64(k) / float64(s.Symbols), SymbolSize: s.SymbolSize}
}

func (s plain) Formulas(asked scheme.Spec) (formulas.Formulas, bool) {
	return formulas.Square(asked.K, asked.Rate), true
}

func (s plain) Square() []int { return s.Rows() }

func (s plain) Build(payload []byte) (scheme.Block, error) { return s.build(payload, nil) }

func (s plain) BuildMiscoded(payload []byte, fault scheme.Fault) (scheme.Block, error) {
	return s.build(payload, &fault)
}

func (s plain) build(payload []byte, fault *scheme.Fault) (scheme.Block, error) {
	if err := s.CheckPayload(payload, s.Side*s.Side); err != nil {
		return nil, err
	}
	return s.Extend(func(position int) []byte { return s.Cut(payload, position) }, fault)
}
