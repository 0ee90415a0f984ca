package link

import (
	"encoding/binary"
	"fmt"
)

// version is that of the signaling messages and the frames together.
const version = 1

const (
	maxFrame   = 64 << 10
	maxMessage = 1 << 20
	headerSize = 4 // version, kind, length of the rest
	dataHeader = headerSize + 8
	maxPayload = maxFrame - dataHeader

	// A frame takes up its payload's length plus frameCost in the stream, so that the window
	// bounds the number of small frames too.
	frameCost = 256
	// window is how far a sender may run ahead of the peer's Recv.
	window = 4 << 20
	// ackEvery is how much news makes an acknowledgement worth sending.
	ackEvery = 128 << 10
)

type frameKind byte

const (
	frameHello frameKind = iota + 1 // first on each path
	frameAck
	framePart // part of a message, with more to come
	frameLast // the last or only part of a message
	frameEnd  // the sender has closed
)

// A frame is one data channel message.
type frame struct {
	kind     frameKind
	received uint64 // hello, ack: how much of the stream has arrived
	consumed uint64 // hello, ack: how much of it Recv has returned
	position uint64 // part, last, end: the frame's place in the stream
	payload  []byte // part, last
}

func (f frame) isReport() bool { return f.kind == frameHello || f.kind == frameAck }

func (f frame) cost() uint64 { return uint64(len(f.payload)) + frameCost }

// messageCost is the room that a message of n bytes takes in the stream.
func messageCost(n int) uint64 {
	return uint64(n + frameCost*max(1, (n+maxPayload-1)/maxPayload))
}

func (f frame) encode() []byte {
	b := make([]byte, headerSize, dataHeader+max(8, len(f.payload)))
	if f.isReport() {
		b = binary.BigEndian.AppendUint64(b, f.received)
		b = binary.BigEndian.AppendUint64(b, f.consumed)
	} else {
		b = append(binary.BigEndian.AppendUint64(b, f.position), f.payload...)
	}
	b[0], b[1] = version, byte(f.kind)
	binary.BigEndian.PutUint16(b[2:], uint16(len(b)-headerSize))
	return b
}

// parseFrame's result shares memory with b.
func parseFrame(b []byte) (frame, error) {
	if len(b) > 0 && b[0] != version {
		return frame{}, ErrVersion
	}
	if len(b) < dataHeader || len(b) > maxFrame || int(binary.BigEndian.Uint16(b[2:])) != len(b)-headerSize {
		return frame{}, violation("a frame's length is wrong")
	}
	f := frame{kind: frameKind(b[1])}
	first, rest := binary.BigEndian.Uint64(b[headerSize:]), b[dataHeader:]
	switch {
	case f.isReport() && len(rest) == 8:
		f.received, f.consumed = first, binary.BigEndian.Uint64(rest)
	case f.kind == framePart && len(rest) == maxPayload, f.kind == frameLast, f.kind == frameEnd && len(rest) == 0:
		f.position, f.payload = first, rest
	default:
		return frame{}, violation(fmt.Sprintf("no frame of kind %d has %d bytes", f.kind, len(b)))
	}
	return f, nil
}

func violation(what string) error { return fmt.Errorf("%w (%s)", ErrProtocol, what) }
