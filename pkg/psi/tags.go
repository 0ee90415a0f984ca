package psi

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/blindmatch/blindmatch/internal/arith"
)

const (
	maxTagBits   = 96
	labelSize    = 4
	tagsPerFrame = 4096
)

// A tag is 96 bits of the hash of a point, of which a tagFormat keeps some.
type tag struct {
	tail uint64
	head uint32

	// extra is the key's index at the sender, and the masked label at the receiver.
	extra uint32
}

// hashPoint gives the tag of an encoded point's nth repeat, with the label's mask as its extra.
func hashPoint(point []byte, repeat uint32) tag {
	var in [arith.PointSize + 4]byte
	copy(in[:], point)
	binary.BigEndian.PutUint32(in[arith.PointSize:], repeat)
	sum := sha256.Sum256(in[:])
	return tag{
		head:  binary.BigEndian.Uint32(sum[0:]),
		tail:  binary.BigEndian.Uint64(sum[4:]),
		extra: binary.BigEndian.Uint32(sum[12:]),
	}
}

func sortTags(tags []tag) {
	slices.SortFunc(tags, func(a, b tag) int {
		if a.head != b.head {
			return cmp.Compare(a.head, b.head)
		}
		return cmp.Compare(a.tail, b.tail)
	})
}

// A tagFormat says how much of each tag crosses the wire. Tags go in order of their heads, so a
// head is sent as the step from the one before. With about 16 possible heads a tag, the step
// nearly always fits one byte.
type tagFormat struct {
	headBits  int
	tailBytes int
	labelled  bool
}

// format is the format for a list of n tags.
func (p Params) format(n int) tagFormat {
	headBits := min(max(log2(n)+4, p.tagBits()-64), 32)
	return tagFormat{headBits: headBits, tailBytes: (p.tagBits() - headBits + 7) / 8, labelled: p.Labelled}
}

// cut keeps the leading bits of t's head and tail.
func (f tagFormat) cut(t tag) tag {
	t.head >>= 32 - f.headBits
	t.tail >>= 64 - 8*f.tailBytes
	return t
}

// fixedSize is the number of bytes after each step.
func (f tagFormat) fixedSize() int {
	if f.labelled {
		return f.tailBytes + labelSize
	}
	return f.tailBytes
}

// append encodes a cut tag that follows one with the head previous.
func (f tagFormat) append(frame []byte, previous uint32, t tag) []byte {
	frame = binary.AppendUvarint(frame, uint64(t.head-previous))
	for i := f.tailBytes - 1; i >= 0; i-- {
		frame = append(frame, byte(t.tail>>(8*i)))
	}
	if f.labelled {
		frame = binary.BigEndian.AppendUint32(frame, t.extra)
	}
	return frame
}

// parse adds the n tags of a frame to those read so far.
func (f tagFormat) parse(tags []tag, frame []byte, n int) ([]tag, error) {
	var head uint64
	if len(tags) > 0 {
		head = uint64(tags[len(tags)-1].head)
	}
	for range n {
		step, size := binary.Uvarint(frame)
		if size <= 0 || size > 1 && frame[size-1] == 0 || step >= 1<<f.headBits-head {
			return nil, fmt.Errorf("%w: a tag is out of range", ErrProtocol)
		}
		if frame = frame[size:]; len(frame) < f.fixedSize() {
			return nil, fmt.Errorf("%w: too few tags", ErrProtocol)
		}
		head += step
		t := tag{head: uint32(head)}
		for _, b := range frame[:f.tailBytes] {
			t.tail = t.tail<<8 | uint64(b)
		}
		if f.labelled {
			t.extra = binary.BigEndian.Uint32(frame[f.tailBytes:])
		}
		tags, frame = append(tags, t), frame[f.fixedSize():]
	}
	if len(frame) > 0 {
		return nil, fmt.Errorf("%w: too many tags", ErrProtocol)
	}
	return tags, nil
}

// send writes sorted, uncut tags. label gives the masked label for a tag's extra.
func (f tagFormat) send(ctx context.Context, conn Conn, tags []tag, label func(extra uint32) uint32) error {
	var frame []byte
	var previous uint32
	for chunk := range slices.Chunk(tags, tagsPerFrame) {
		frame = frame[:0]
		for _, t := range chunk {
			t = f.cut(t)
			if f.labelled {
				t.extra = label(t.extra)
			}
			frame, previous = f.append(frame, previous, t), t.head
		}
		if err := conn.Send(ctx, frame); err != nil {
			return err
		}
	}
	return nil
}

// A tagSet holds the peer's tags, cut and in the order sent.
type tagSet struct {
	format tagFormat
	tags   []tag
}

// receive reads n tags. Memory grows with what arrives, not with n.
func (f tagFormat) receive(ctx context.Context, conn Conn, n int) (tagSet, error) {
	var tags []tag
	for len(tags) < n {
		frame, err := conn.Recv(ctx)
		if err != nil {
			return tagSet{}, err
		}
		if tags, err = f.parse(tags, frame, min(tagsPerFrame, n-len(tags))); err != nil {
			return tagSet{}, err
		}
	}
	return tagSet{f, tags}, nil
}

// find gives the position of an uncut tag, or -1.
func (s tagSet) find(t tag) int {
	t = s.format.cut(t)
	i, _ := slices.BinarySearchFunc(s.tags, t.head, func(e tag, head uint32) int { return cmp.Compare(e.head, head) })
	for ; i < len(s.tags) && s.tags[i].head == t.head; i++ {
		if s.tags[i].tail == t.tail {
			return i
		}
	}
	return -1
}
