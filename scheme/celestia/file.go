package celestia

import (
	"bytes"
	"errors"
	"fmt"
	"math"

	"github.com/pcmtnet/pcmtnet/internal/coding/merkle"
	"github.com/pcmtnet/pcmtnet/internal/coding/sharefile"
	"github.com/pcmtnet/pcmtnet/internal/coding/square"
	"github.com/pcmtnet/pcmtnet/scheme"
)

var shareUnit = sharefile.Unit{Name: "share", Size: shareSize}

// ReadShares takes a square as raw bytes, hex, base64 or Celestia's JSON. It checks the roots that a file
// lists. Of an extended square it checks the parity, and returns the original quadrant.
func (k Keys) ReadShares(file []byte) ([]byte, error) {
	return sharefile.Reader{Unit: shareUnit, Check: k.CheckShares, FromJSON: fromJSON, FromContainer: ifExtended, Doubt: doubt}.Read(file)
}

// sideOf takes the shares of a square.
func sideOf(shares []byte) int { return int(math.Sqrt(float64(len(shares) / shareSize))) }

func blockOf(original []byte) (*merkle.Block[node], error) {
	s, err := New(scheme.Spec{K: len(original) / shareSize, Shares: true}, Keys{})
	if err != nil {
		return nil, err
	}
	block, err := s.Build(original)
	if err != nil {
		return nil, err
	}
	return block.(*merkle.Block[node]), nil
}

// quadrantOf returns the original shares of an extended square, checked for their order.
func quadrantOf(extended []byte) (original []byte, err error) {
	shares := len(extended) / shareSize
	if len(extended)%shareSize > 0 || shares < 4 || shares != squareFor(shares) {
		return nil, fmt.Errorf("an extended square has 4, 16, 64 or another power of 4 shares, not %d", shares)
	}
	width := sideOf(extended)
	for row := range width / 2 {
		original = append(original, extended[row*width*shareSize:][:width/2*shareSize]...)
	}
	if err := (Keys{}).CheckShares(original); err != nil {
		return nil, fmt.Errorf("in the original quadrant, %w", err)
	}
	return original, nil
}

// checkParity holds an extended square to the one that we compute from its original quadrant.
func checkParity(extended, original []byte) error {
	block, err := blockOf(original)
	if err != nil {
		return err
	}
	grid := square.Grid{Side: sideOf(original), Width: sideOf(extended)}
	for i := range grid.Width * grid.Width {
		row := i / grid.Width
		column := i % grid.Width
		if !bytes.Equal(block.Symbol(grid.Position(row, column)), extended[i*shareSize:][:shareSize]) {
			return fmt.Errorf("the share in row %d, column %d is not the parity that Leopard gives; the square is damaged or badly encoded", row, column)
		}
	}
	return nil
}

// ifExtended returns the original quadrant of shares that nothing calls an extended square, but whose parity shows it.
func ifExtended(shares []byte) ([]byte, error) {
	if original, err := quadrantOf(shares); err == nil && checkParity(shares, original) == nil {
		return original, nil
	}
	return nil, nil
}

// doubt refuses an original square that is an extended one too, as any four equal shares are.
func doubt(shares []byte) error {
	if original, _ := ifExtended(shares); original == nil {
		return nil
	}
	return errors.New(`these shares are both a square and the extension of a smaller one; say which, in JSON with the key "shares" or "data_square"`)
}
