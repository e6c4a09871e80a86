package design

import "github.com/pcmtnet/pcmtnet/internal/coding/formulas"

// Paper is the formulas evaluated for one symbol size and goal.
type Paper struct {
	RootBytes        int `json:"root_bytes"`
	SampleBytes      int `json:"sample_bytes"`
	CodingProofBytes int `json:"coding_proof_bytes"`
	Samples          int `json:"samples"`
	DownloadBytes    int `json:"download_bytes"`
	MuMin            int `json:"mu_min"`
	DispersalSymbols int `json:"dispersal_symbols"`
	DispersalBytes   int `json:"dispersal_bytes"`
}

// Evaluate works the formulas out.
func Evaluate(f formulas.Formulas, symbolSize int, goal Goal) (Paper, error) {
	dispersed, err := goal.Oracle.Symbols(f.Positions, f.MuMin)
	if err != nil {
		return Paper{}, err
	}
	sample, samples := f.SampleBytes(symbolSize), f.Samples(goal.Failure)
	return Paper{
		RootBytes:        f.RootBytes,
		SampleBytes:      sample,
		CodingProofBytes: f.ProofBytes(symbolSize),
		Samples:          samples,
		DownloadBytes:    samples * sample,
		MuMin:            f.MuMin,
		DispersalSymbols: dispersed,
		DispersalBytes:   goal.Oracle.Nodes * dispersed * sample,
	}, nil
}
