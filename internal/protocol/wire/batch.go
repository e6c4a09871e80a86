package wire

import (
	"io"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
)

// Batches are nearly all the bytes of a network, and the protobuf library copies
// a bytes field in both directions. These two functions spare those copies.

const dataField protowire.Number = 2

func writeBatch(w io.Writer, batch *Batch) (int, error) {
	head := protowire.AppendVarint(nil, uint64(proto.Size(batch)))
	head, err := proto.MarshalOptions{}.MarshalAppend(head, &Batch{Numbers: batch.Numbers})
	if err != nil {
		return 0, err
	}
	head = protowire.AppendTag(head, dataField, protowire.BytesType)
	sent, err := w.Write(protowire.AppendVarint(head, uint64(len(batch.Data))))
	if err != nil {
		return sent, err
	}
	rest, err := w.Write(batch.Data)
	return sent + rest, err
}

// unmarshalBatch leaves the data in body if it is the last field, as every encoder puts it.
func unmarshalBatch(body []byte, batch *Batch) error {
	for at := 0; at < len(body); {
		number, kind, size := protowire.ConsumeField(body[at:])
		if size < 0 {
			break
		}
		if number == dataField && kind == protowire.BytesType && at+size == len(body) {
			_, _, tagSize := protowire.ConsumeTag(body[at:])
			err := unmarshal(body[:at], batch)
			batch.Data, _ = protowire.ConsumeBytes(body[at+tagSize:])
			return err
		}
		at += size
	}
	return unmarshal(body, batch)
}
