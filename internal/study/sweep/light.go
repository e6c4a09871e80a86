package sweep

import (
	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/report"
)

// Cost is what one block costs one light node, over all phases of a point's runs.
type Cost struct {
	Samples collector.Range `json:"samples,omitzero"`
	// Received and Sent count all messages. They have no runs where no bytes were moved.
	Received collector.Range `json:"received_bytes,omitzero"`
	Sent     collector.Range `json:"sent_bytes,omitzero"`
}

func poolCost(runs []collector.Repeat) (c Cost) {
	for _, run := range runs {
		if run.Report.Oracle != nil {
			continue
		}
		c.Samples.Add(float64(run.Report.Samples))
		if bytes, moved := lightTraffic(run.Report); moved {
			c.Received.Add(bytes.Received)
			c.Sent.Add(bytes.Sent)
		}
	}
	return c
}

// lightTraffic is per node and block. It divides by the verdicts due, so that nodes which join late do not dilute it.
func lightTraffic(r *report.Report) (bytes collector.MeanBytes, moved bool) {
	var due, received, sent int64
	for _, g := range figures.Groups(r) {
		due += g.Light.Verdicts()
	}
	for _, t := range r.Traffic {
		if t.Role == report.LightNode {
			received, sent = received+t.Received, sent+t.Sent
		}
	}
	return collector.MeanBytes{Received: float64(received) / float64(due), Sent: float64(sent) / float64(due)}, due > 0 && received+sent > 0
}
