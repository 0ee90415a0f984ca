package link

import (
	"bytes"
	"sort"
)

// An outbox is the sending half of a stream. It keeps each frame until the peer has it, for a new
// path to send again.
type outbox struct {
	frames   []keptFrame
	next     uint64 // position of the next frame
	received uint64 // the peer's reports
	consumed uint64
	ended    bool
}

type keptFrame struct {
	end     uint64 // position of the frame after it
	encoded []byte
}

func (o *outbox) fits(n int) bool { return o.next+messageCost(n)-o.consumed <= window }

func (o *outbox) put(msg []byte) {
	for ; len(msg) > maxPayload; msg = msg[maxPayload:] {
		o.keep(frame{kind: framePart, payload: msg[:maxPayload]})
	}
	o.keep(frame{kind: frameLast, payload: msg})
}

// end needs no room in the window, so a peer that has stopped reading cannot hold it up.
func (o *outbox) end() {
	o.ended = true
	o.keep(frame{kind: frameEnd})
}

func (o *outbox) keep(f frame) {
	f.position = o.next
	o.next += f.cost()
	o.frames = append(o.frames, keptFrame{o.next, f.encode()})
}

// after returns the frames from the given position on.
func (o *outbox) after(position uint64) []keptFrame {
	return o.frames[sort.Search(len(o.frames), func(i int) bool { return o.frames[i].end > position }):]
}

// report takes a hello or an acknowledgement. One from an old path may be out of date.
func (o *outbox) report(f frame) error {
	if f.received > o.next || f.consumed > f.received {
		return violation("it acknowledged more than was sent")
	}
	o.received, o.consumed = max(o.received, f.received), max(o.consumed, f.consumed)
	rest := o.after(o.received)
	clear(o.frames[:len(o.frames)-len(rest)])
	o.frames = rest
	return nil
}

// An inbox is the receiving half of a stream.
type inbox struct {
	messages []inboundMessage
	partial  []byte // the parts so far of the next message
	received uint64
	consumed uint64
	ended    bool
}

type inboundMessage struct {
	end  uint64
	body []byte
}

// put takes a part, last or end frame, and does not keep its payload.
func (in *inbox) put(f frame) error {
	switch {
	case f.position < in.received:
		return nil // came by another path already
	case f.position > in.received:
		return violation("a frame is missing")
	case in.ended:
		return violation("it went on after its end")
	case f.kind == frameEnd && len(in.partial) > 0:
		return violation("it ended inside a message")
	case f.kind != frameEnd && in.received+f.cost()-in.consumed > window:
		return violation("it sent more than it had room for")
	case len(in.partial)+len(f.payload) > maxMessage:
		return violation("a message is over 1 MiB")
	}
	in.received += f.cost()
	switch f.kind {
	case framePart:
		in.partial = append(in.partial, f.payload...)
	case frameLast:
		in.messages = append(in.messages, inboundMessage{in.received, bytes.Join([][]byte{in.partial, f.payload}, nil)})
		in.partial = in.partial[:0]
	default:
		in.ended = true
	}
	return nil
}

func (in *inbox) take() []byte {
	m := in.messages[0]
	in.messages[0] = inboundMessage{}
	in.messages, in.consumed = in.messages[1:], m.end
	return m.body
}
