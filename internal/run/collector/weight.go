package collector

import "encoding/json"

// Weight is a node's stake. Its zero value is a stake of 1, which is that of a node that names none.
type Weight struct {
	stake float64
	named bool
}

// WeightOf returns the weight of a stake.
func WeightOf(stake float64) Weight {
	if stake == 1 {
		return Weight{}
	}
	return Weight{stake, true}
}

// Stake is the number.
func (w Weight) Stake() float64 {
	if !w.named {
		return 1
	}
	return w.stake
}

// MarshalJSON writes the number.
func (w Weight) MarshalJSON() ([]byte, error) { return json.Marshal(w.Stake()) }

// UnmarshalJSON reads it.
func (w *Weight) UnmarshalJSON(text []byte) error {
	stake := 1.0
	err := json.Unmarshal(text, &stake)
	*w = WeightOf(stake)
	return err
}
