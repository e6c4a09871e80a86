package scheme

// Format is implemented by the keys of a scheme whose symbols have a set size or form, as
// those of deployed networks do. It is optional, and comes before the scheme is built.
type Format interface {
	// Fit returns the shape for a payload of so many bytes. In asked, what the user
	// left out is zero. With asked.Shares, an error names the share that is cut short.
	Fit(asked Spec, payloadBytes int) (Spec, error)
	// CheckShares returns an error that names the first share which Build would refuse.
	CheckShares(payload []byte) error
}

// FileReader is a Format whose files may have other forms than raw bytes, such as JSON. It is optional.
// Without it, a file is taken as raw bytes, or as hex or base64 if only that passes CheckShares.
type FileReader interface {
	// ReadShares returns the payload that a file stands for, which CheckShares gets next. It
	// may return the file itself, and must not change it. An error says what the file is.
	ReadShares(file []byte) ([]byte, error)
}

// Framer is a Scheme whose Spec may have Framing.
type Framer interface {
	// Unframe returns the payload that a data symbol carries. The caller must not change it.
	Unframe(symbol []byte) []byte
}

// Unframe returns the payload that a data symbol of any scheme carries.
func Unframe(s Scheme, symbol []byte) []byte {
	if framer, ok := s.(Framer); ok {
		return framer.Unframe(symbol)
	}
	return symbol
}

// Committer is a Scheme whose blocks are known elsewhere by other values than their Root. It is optional.
type Committer interface {
	// Commitments returns those values for a root of the right length. Reports list them.
	Commitments(root []byte) [][]byte
}

// Commitments returns nil for a scheme that is no Committer.
func Commitments(s Scheme, root []byte) [][]byte {
	if committer, ok := s.(Committer); ok {
		return committer.Commitments(root)
	}
	return nil
}
