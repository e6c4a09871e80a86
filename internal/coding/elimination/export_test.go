package elimination

// Inactive counts the variables that were made inactive.
func (s *System) Inactive() int { return len(s.inactive) }
