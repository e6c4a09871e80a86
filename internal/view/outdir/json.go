package outdir

import (
	"encoding/json"
	"io"
)

// WriteJSON writes a value indented.
func WriteJSON[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}
