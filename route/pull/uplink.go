package pull

import "time"

// uplink measures how fast the node can send, from the groups that peers have read.
type uplink struct {
	rate peak
	// recent are the latest transfers, the oldest first.
	recent []transfer
}

// transfer is some bytes, and the time during which they left the node.
type transfer struct {
	bytes        int
	began, ended time.Time
}

// note takes the pace during a transfer. Those that shared the uplink with it count for the part that overlaps.
func (u *uplink) note(bytes int, began, ended time.Time) {
	const remembered = 128
	total := float64(bytes)
	for _, other := range u.recent {
		from := max(other.began.Sub(began), 0)
		to := min(other.ended.Sub(began), ended.Sub(began))
		if to > from {
			total += float64(other.bytes) * float64(to-from) / float64(other.ended.Sub(other.began))
		}
	}
	u.rate.note(total, ended.Sub(began))
	u.recent = append(u.recent[max(0, len(u.recent)+1-remembered):], transfer{bytes, began, ended})
}
