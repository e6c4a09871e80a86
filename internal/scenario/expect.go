package scenario

// Expect is what a phase's report must show.
type Expect struct {
	Figures          // inline
	Honest  *Figures // for the blocks that a share below 1 leaves alone
}

// Figures bounds the fields of the report that have the same names.
type Figures struct {
	Accepted      *Bound
	Rejected      *Bound
	Undecided     *Bound
	Fooled        *Bound
	FalseAlarms   *Bound
	AcceptedFirst *Bound
	DownloadBytes *Bound
	Decoded       *Bound
	Stalled       *Bound
	Fraud         *Bound
	DetectionRate *Bound // the only one that may be `predicted`
	PeersDropped  *Bound
	Reasons       Reasons
}

// Reasons bounds the rejections by their reason. The keys have hyphens, as in the report.
type Reasons struct {
	IncorrectCoding    *Bound
	InvalidTransaction *Bound
	Equivocation       *Bound
	Withheld           *Bound
}

// Bound is a range, or agreement with the prediction. A single value sets Min and Max.
type Bound struct {
	Min       *float64
	Max       *float64
	Predicted bool
}
