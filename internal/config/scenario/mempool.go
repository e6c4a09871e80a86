package scenario

import (
	"time"

	"github.com/pcmtnet/pcmtnet/internal/config/strictyaml"
)

// Mempool is the blobs that nodes have before a block names them.
type Mempool struct {
	Known   float64       `default:"1" min:"0" max:"1" doc:"The odds that a node has a public blob beforehand."`
	Private int           `min:"0" max:"256" doc:"How many of a block's blobs no node has. By default none, but one in a block that the producer attacks."`
	Fetch   time.Duration `min:"0" max:"1h" doc:"How long a node takes to get one blob from its mempool, and make its symbols. By default, no time."`
}

func (s *Scenario) checkMempool(at strictyaml.Scope) {
	switch blobs := s.Payload.Blobs; {
	case s.Mempool == nil:
	case blobs == 0:
		at.At("mempool").Errorf("it holds blobs, and the blocks have none; set payload.blobs, or leave it out")
	case s.Mempool.Private > blobs:
		at.At("mempool.private").Errorf("%d is more than the %d blobs of a block; lower it, or raise payload.blobs", s.Mempool.Private, blobs)
	}
}
