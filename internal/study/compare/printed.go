package compare

import (
	"fmt"
	"math"

	"github.com/pcmtnet/pcmtnet/scheme"
)

// tableShapes are T1 to T3 of the paper's numerical table.
var tableShapes = []scheme.Spec{
	{K: 512, Rate: 0.5, Q: 4, Layers: 6, SymbolSize: 20_000},
	{K: 2048, Rate: 0.5, Q: 4, Layers: 8, SymbolSize: 20_000},
	{K: 4096, Rate: 0.5, Q: 4, Layers: 9, SymbolSize: 20_000},
}

// tableSchemes are its columns.
var tableSchemes = []string{square, ldpc, pruned}

// printedRow is one row of that table. A zero stands where it has no value.
type printedRow struct {
	metric   metric
	title    string
	unit     string
	bytes    float64 // in a unit
	decimals int
	values   map[string][3]float64 // by scheme, then shape
}

// The paper labels its dispersal costs GB, but they come out only in GiB.
var printedTable = []printedRow{
	{rootSize, "Root", "KB", 1e3, 2, map[string][3]float64{
		"rs2d": {2.05, 4.10, 5.82}, "lcmt": {1.02, 1.02, 1.02}, "prpcmt": {2.34, 2.34, 2.34}}},
	{proofSize, "Proof of incorrect coding", "KB", 1e3, 1, map[string][3]float64{
		"rs2d": {456.2, 913.9, 1294.3}, "lcmt": {123.7, 124.7, 125.4}, "prpcmt": {46.1, 49.8, 52.2}}},
	printedDownload,
	{dispersal, "Dispersal to the oracle", "GiB", 1 << 30, 2, map[string][3]float64{
		"rs2d": {2.52, 8.95, 17.28}, "lcmt": {4.40}, "prpcmt": {4.16, 17.97, 40.87}}},
}

var printedDownload = printedRow{download, "Light node's download", "MB", 1e6, 2, map[string][3]float64{
	"rs2d": {0.85, 0.95, 0.97}, "lcmt": {3.27}, "prpcmt": {3.06, 6.89, 8.31}}}

// write puts bytes in the row's unit and digits.
func (p printedRow) write(bytes float64) string {
	if bytes == 0 {
		return "-"
	}
	// The paper's digits would leave a single one of a small figure.
	value := bytes / p.bytes
	return fmt.Sprintf("%.*f", max(p.decimals, 1-int(math.Floor(math.Log10(value)))), value)
}

// printed returns the paper's value in bytes.
func (p printedRow) printed(name string, shape int) float64 {
	return math.Round(p.values[name][shape] * p.bytes)
}

// agrees allows one in the last printed digit, since the paper sometimes cuts instead of rounding.
func (p printedRow) agrees(name string, shape, bytes int) bool {
	digit := p.bytes * math.Pow10(-p.decimals)
	return math.Abs(math.Round(float64(bytes)/digit)-math.Round(p.printed(name, shape)/digit)) <= 1
}

func shapeName(shape int) string { return fmt.Sprintf("T%d", shape+1) }
