package discrete

import (
	"strings"
	"testing"

	pb "github.com/libp2p/go-libp2p-pubsub/pb"
	"google.golang.org/protobuf/proto"
)

func TestAnRPCHasTheSizeThatProtobufGivesIt(t *testing.T) {
	name, other := strings.Repeat("n", 37), strings.Repeat("o", 130)
	a, b := &topic{id: 1, nameSize: len(name)}, &topic{id: 2, nameSize: len(other)}
	small, large := &message{data: make([]byte, 5)}, &message{data: make([]byte, 70_000)}
	id := strings.Repeat("i", 32)
	ids := []string{id, id, id, id, id}
	five := func(e entry) []entry { return []entry{e, e, e, e, e} }
	for what, c := range map[string]struct {
		entries []entry
		real    *pb.RPC
	}{
		"a message": {[]entry{a.entry(publishEntry, large)}, &pb.RPC{Publish: []*pb.Message{{Data: large.data, Topic: &name}}}},
		"an answer": {
			[]entry{a.entry(publishEntry, small), b.entry(publishEntry, large)},
			&pb.RPC{Publish: []*pb.Message{{Data: small.data, Topic: &name}, {Data: large.data, Topic: &other}}, Control: &pb.ControlMessage{}},
		},
		"offers": {
			append(five(a.entry(haveEntry, small)), b.entry(haveEntry, small)),
			&pb.RPC{Control: &pb.ControlMessage{Ihave: []*pb.ControlIHave{{TopicID: &name, MessageIDs: ids}, {TopicID: &other, MessageIDs: ids[:1]}}}},
		},
		"a request": {
			[]entry{a.entry(wantEntry, small), b.entry(wantEntry, small)},
			&pb.RPC{Control: &pb.ControlMessage{Iwant: []*pb.ControlIWant{{MessageIDs: ids[:2]}}}},
		},
		"declines": {five(a.entry(dontWantEntry, small)), &pb.RPC{Control: &pb.ControlMessage{Idontwant: []*pb.ControlIDontWant{{MessageIDs: ids}}}}},
		"a graft and a prune": {
			[]entry{a.entry(graftEntry, nil), b.entry(pruneEntry, nil)},
			&pb.RPC{Control: &pb.ControlMessage{Graft: []*pb.ControlGraft{{TopicID: &name}}, Prune: []*pb.ControlPrune{{TopicID: &other, Backoff: new(uint64(60))}}}},
		},
	} {
		modelled := rpc{entries: c.entries, control: c.real.Control != nil}
		if modelled.measure(); modelled.size != proto.Size(c.real) {
			t.Errorf("%s has %d bytes, want %d", what, modelled.size, proto.Size(c.real))
		}
	}
	hello := &pb.RPC{Subscriptions: []*pb.RPC_SubOpts{{Topicid: &name, Subscribe: new(true), RequestsPartial: new(false), SupportsSendingPartial: new(false)}}}
	if got := subscriptionSize(name); got != proto.Size(hello) {
		t.Errorf("a subscription has %d bytes, want %d", got, proto.Size(hello))
	}
}
