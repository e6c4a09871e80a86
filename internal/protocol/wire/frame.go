package wire

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
)

//go:generate protoc --go_out=. --go_opt=paths=source_relative wire.proto

// ErrInvalid marks what no honest peer sends, as opposed to a broken link.
var ErrInvalid = errors.New("invalid message")

// Write sends a message behind its length, and returns the bytes sent.
func Write(w io.Writer, m proto.Message) (int, error) {
	if batch, ok := m.(*Batch); ok && len(batch.Data) > 0 {
		return writeBatch(w, batch)
	}
	size := proto.Size(m)
	frame := protowire.AppendVarint(make([]byte, 0, protowire.SizeBytes(size)), uint64(size))
	frame, err := proto.MarshalOptions{UseCachedSize: true}.MarshalAppend(frame, m)
	if err != nil {
		return 0, err
	}
	// One write, so that a small message is one packet.
	return w.Write(frame)
}

// Read receives a message of at most limit bytes, and returns the bytes received.
// It returns io.EOF only between messages.
func Read(r io.Reader, m proto.Message, limit int) (int, error) {
	return ReadInto(r, m, limit, func(size int) []byte { return make([]byte, size) })
}

// ReadInto is Read into memory that buffer hands out. A Batch's data stays there.
func ReadInto(r io.Reader, m proto.Message, limit int, buffer func(size int) []byte) (int, error) {
	body, err := readFrame(r, limit, buffer)
	if err != nil {
		return 0, err
	}
	if batch, ok := m.(*Batch); ok {
		err = unmarshalBatch(body, batch)
	} else {
		err = unmarshal(body, m)
	}
	if err != nil {
		return 0, fmt.Errorf("%w: %w", ErrInvalid, err)
	}
	return protowire.SizeBytes(len(body)), nil
}

func unmarshal(body []byte, m proto.Message) error {
	return proto.UnmarshalOptions{DiscardUnknown: true}.Unmarshal(body, m)
}

func readFrame(r io.Reader, limit int, buffer func(size int) []byte) ([]byte, error) {
	size, err := readLength(r)
	if err != nil {
		return nil, err
	}
	if size > uint64(limit) {
		return nil, TooLong(size, limit)
	}
	body := buffer(int(size))
	_, err = io.ReadFull(r, body)
	return body, midMessage(err)
}

// TooLong is the error for a message beyond its limit.
func TooLong(size uint64, limit int) error {
	return fmt.Errorf("%w: %d bytes, where at most %d fit", ErrInvalid, size, limit)
}

func readLength(r io.Reader) (uint64, error) {
	var prefix [binary.MaxVarintLen64]byte
	for i := range prefix {
		if _, err := io.ReadFull(r, prefix[i:i+1]); err != nil {
			if i > 0 {
				err = midMessage(err)
			}
			return 0, err
		}
		if size, n := binary.Uvarint(prefix[:i+1]); n > 0 {
			return size, nil
		}
	}
	return 0, fmt.Errorf("%w: endless length", ErrInvalid)
}

func midMessage(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}
