package observer

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"time"

	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/report"
)

const (
	// clockSlack is how far a node's clock may be ahead of the observer's.
	clockSlack = time.Minute
	// leadSlots is how far events may run ahead of the producer's word, beyond one downAfter.
	leadSlots = 64
)

// ServeHTTP takes a batch. Who may send one is for the caller to check.
func (o *Observer) ServeHTTP(w http.ResponseWriter, request *http.Request) {
	var b batch
	decoder := json.NewDecoder(http.MaxBytesReader(w, request.Body, o.roster.rules.maxBatch()))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(&b)
	if err == nil {
		err = o.roster.rules.checkBatch(&b)
	}
	if err != nil {
		status := http.StatusBadRequest
		if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
			status = http.StatusRequestEntityTooLarge
		}
		http.Error(w, err.Error(), status)
		return
	}
	r, err := o.receive(&b, wallClock())
	if err != nil {
		http.Error(w, err.Error(), http.StatusConflict)
		return
	}
	// A heartbeat can wait for the next tick. Items cannot: the reply lets the node forget them.
	if len(b.Items) > 0 || b.Goodbye {
		if err := o.commit(); err != nil {
			http.Error(w, err.Error(), http.StatusInternalServerError)
			return
		}
	}
	if b.Role == report.Producer {
		r.Order = o.hear(&b)
	}
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(r)
}

func (o *Observer) receive(b *batch, now time.Time) (reply, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	next, err := o.roster.admit(b)
	if err != nil {
		return reply{}, err
	}
	news, problem := o.screen(b, next, now)
	log := o.cfg.Logger.With(zap.String("node", b.Name))
	if e := o.roster.Nodes[b.Name]; e == nil {
		log.Info("a node joined")
	} else if e.Run != b.Run || e.Retired {
		log.Info("a node is back")
	}
	o.apply(input{At: now, Batch: news})
	if news.Goodbye {
		log.Info("a node said goodbye")
	}
	return reply{Next: news.First + uint64(len(news.Items)), Problem: problem}, nil
}

// screen returns the part of a batch that is new and not early, with its invalid items emptied.
func (o *Observer) screen(b *batch, next uint64, now time.Time) (news *batch, problem string) {
	news = &batch{Identity: b.Identity, State: b.State, Run: b.Run, First: next, Dropped: b.Dropped, More: b.More, Goodbye: b.Goodbye}
	news.Slot = min(news.Slot, o.cfg.Chain.LatestSlot(now.Add(clockSlack)))
	for _, i := range b.Items[min(next-b.First, uint64(len(b.Items))):] {
		if err := o.roster.rules.checkItem(b.Identity, i); err != nil {
			i, problem = item{}, "refused an invalid item: "+err.Error()
		} else if reason := o.early(i, now); reason != "" {
			news.More, news.Goodbye = true, false
			return news, reason
		}
		news.Items = append(news.Items, i)
	}
	return news, problem
}

// early says why an item has to wait at its node, if it has. This bounds the blocks that the collector holds open.
func (o *Observer) early(i item, now time.Time) string {
	soon, lead := now.Add(clockSlack), leadSlots+uint64(downAfter/o.roster.timing.BlockTime)
	switch slot := i.slot(); {
	case slot > o.cfg.Chain.LatestSlot(soon), i.Truth != nil && i.Truth.Announced.After(soon):
		return fmt.Sprintf("slot %d lies in the observer's future; is its clock behind?", slot)
	case i.Event != nil && slot > o.Collector.Latest()+lead:
		return fmt.Sprintf("the producer has not reported up to slot %d; has it been given --observer?", slot)
	}
	return ""
}
