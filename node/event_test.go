package node

import (
	"encoding/json"
	"reflect"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/protocol/event"
)

func TestAnEventKeepsEveryField(t *testing.T) {
	e := event.Event{
		Kind: event.Judged, Slot: 1, At: time.Unix(2, 0), Verdict: event.Fraud, Reason: event.Withheld, Layer: 3, SHA256: "4",
		Positions: []int{5}, Missing: []int{6}, Bytes: 7, Groups: []int{8}, Rebuilt: []int{9}, Peer: "10", Ages: []time.Duration{11}, Revision: 12,
	}
	for _, value := range []reflect.Value{reflect.ValueOf(e), reflect.ValueOf(eventOf(e))} {
		for field, v := range value.Fields() {
			if v.IsZero() {
				t.Errorf("%v has no %s", value.Type(), field.Name)
			}
		}
	}
	if got, want := must(json.Marshal(eventOf(e))), must(json.Marshal(e)); string(got) != string(want) {
		t.Errorf("got %s, want %s", got, want)
	}
}
