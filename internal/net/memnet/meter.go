package memnet

import (
	"time"

	"github.com/pcmtnet/pcmtnet/internal/net/meter"
)

// Reading implements meter.Meter.
func (c *conn) Reading() meter.Reading { return Line{c.net, c.out}.Reading() }

// Reading implements meter.Meter, for the end that sends on the line.
func (l Line) Reading() meter.Reading {
	l.net.lock()
	defer l.net.unlock()
	return l.pipe.reading()
}

func (p *pipe) reading() meter.Reading {
	return meter.Reading{Received: p.reverse.delivered(), Written: p.written, Delivered: p.delivered()}
}

// delivered counts the bytes that have arrived. The model moves whole segments, where a real
// link would have brought some packets of the next one, so it adds their share.
func (p *pipe) delivered() int64 {
	p.metered = max(p.metered, p.landed+int64(p.partlyLanded()))
	return p.metered
}

func (p *pipe) partlyLanded() float64 {
	now := p.net.now()
	if s := p.flying.head; s != nil {
		if s.due == never || s.due-now >= s.took {
			return 0
		}
		return float64(s.size) * (1 - float64(s.due-now)/float64(s.took))
	}
	sending := now - p.turnBegan
	if p.turnsLeft == 0 || p.queued.head == nil || sending <= p.latency {
		return 0
	}
	var left float64
	for i := range p.lanes {
		left = max(left, p.lanes[i].link.left(&p.lanes[i]))
	}
	return (float64(p.turnSize) - left) * (1 - float64(p.latency)/float64(sending))
}

// turnTime is how long the segment that leaves now took on the links.
func (p *pipe) turnTime() time.Duration {
	if len(p.lanes) == 0 {
		return 0
	}
	return p.net.now() - p.turnBegan
}
