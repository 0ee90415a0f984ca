package psi

import (
	"context"
	"errors"

	"github.com/cloudflare/circl/group"

	"github.com/blindmatch/blindmatch/internal/arith"
)

// Encoding the double of a point needs no square root, so every batch is doubled as it is encoded.
// With s the scalar that the sender applies to a blinded point, and k = 4s:
//
//	receiver sends   2(H + rG)
//	sender returns   2s·2(H + rG) = kH + r·kG
//	both hash        2·kH

// A Sender holds one list and the secret for one exchange.
type Sender struct {
	domain []byte
	keys   []Key
	labels []uint32 // masked as their tags are made; nil unless labelled
	size   int
	s, k   arith.Scalars
	tags   []tag
	repeat uint32 // how many keys just before the last tagged one equal it
	served bool
}

// NewSender draws a fresh secret for a list that will be padded to size.
//
// With nil labels, the keys must be distinct. Otherwise each key has a label, and equal keys must
// stand next to each other. The Sender keeps keys, which must not change.
func NewSender(domain []byte, keys []Key, labels []uint32, size int) (*Sender, error) {
	if err := (Params{Domain: domain, SenderSize: size}).check(len(keys), 0); err != nil {
		return nil, err
	}
	sender := &Sender{domain: domain, keys: keys, size: size, s: arith.RandomScalars(1)}
	if labels != nil {
		if len(labels) != len(keys) {
			return nil, errors.New("psi: each key needs one label")
		}
		sender.labels = make([]uint32, size)
		copy(sender.labels, labels)
	}
	k := group.Ristretto255.NewScalar()
	if err := k.UnmarshalBinary(sender.s); err != nil {
		return nil, err
	}
	k.Add(k, k)
	k.Add(k, k)
	var err error
	sender.k, err = k.MarshalBinary()
	return sender, err
}

// Prepare computes the sender's own tags, which needs no receiver. It is optional. If it is
// cancelled, Serve goes on from where it stopped.
func (s *Sender) Prepare(ctx context.Context) error {
	return s.tag(ctx, func(context.Context, int) error { return nil })
}

// tag computes the tags still missing, and calls after for each new batch.
func (s *Sender) tag(ctx context.Context, after func(ctx context.Context, batch int) error) error {
	if s.tags == nil {
		s.tags = make([]tag, 0, s.size)
	}
	return pipeline(ctx, batches(len(s.tags)), batches(s.size),
		func(_ context.Context, i int) (job[[]byte], error) {
			from, to := span(i, s.size)
			return func() ([]byte, error) {
				return arith.HashToGroup(s.domain, padded(s.keys, from, to), keySize).Mul(s.k).EncodeDoubled(), nil
			}, nil
		},
		func(ctx context.Context, i int, points []byte) error {
			from, to := span(i, s.size)
			for j := from; j < to; j++ {
				s.addTag(j, point(points, j-from))
			}
			if to == s.size {
				sortTags(s.tags)
			}
			return after(ctx, i)
		})
}

func (s *Sender) addTag(index int, point []byte) {
	if s.labels != nil && 0 < index && index < len(s.keys) && s.keys[index] == s.keys[index-1] {
		s.repeat++
	} else {
		s.repeat = 0
	}
	t := hashPoint(point, s.repeat)
	if s.labels != nil {
		s.labels[index] ^= t.extra
	}
	t.extra = uint32(index)
	s.tags = append(s.tags, t)
}

// Serve runs the exchange with a peer that calls [Receive]. A Sender serves once.
func (s *Sender) Serve(ctx context.Context, conn Conn, p Params) error {
	if s.served || string(p.Domain) != string(s.domain) || p.SenderSize != s.size || p.Labelled != (s.labels != nil) {
		return errors.New("psi: the sender has served already, or was made for other parameters")
	}
	if err := p.check(len(s.keys), 0); err != nil {
		return err
	}
	s.served = true
	if err := conn.Send(ctx, arith.Generator().Mul(s.k).Encode()); err != nil {
		return err
	}

	// Tags cannot go until all are sorted, so an empty message a batch shows the receiver progress.
	tick := func(ctx context.Context, batch int) error {
		_, to := span(batch, s.size)
		p.report(to)
		return conn.Send(ctx, nil)
	}
	for i := range batches(len(s.tags)) {
		if err := tick(ctx, i); err != nil {
			return err
		}
	}
	if err := s.tag(ctx, tick); err != nil {
		return err
	}
	if err := p.format(s.size).send(ctx, conn, s.tags, func(index uint32) uint32 { return s.labels[index] }); err != nil {
		return err
	}

	return pipeline(ctx, 0, batches(p.ReceiverSize),
		func(ctx context.Context, i int) (job[[]byte], error) {
			from, to := span(i, p.ReceiverSize)
			return recvPoints(ctx, conn, to-from, func(blinded arith.Points) []byte {
				return blinded.Mul(s.s).EncodeDoubled()
			})
		},
		func(ctx context.Context, i int, points []byte) error {
			_, to := span(i, p.ReceiverSize)
			p.report(s.size + to)
			return conn.Send(ctx, points)
		})
}

// Index gives the index of the key whose tag Serve sent at position. It reports false for padding
// and for a position out of range.
func (s *Sender) Index(position int) (int, bool) {
	if position < 0 || position >= len(s.tags) || int(s.tags[position].extra) >= len(s.keys) {
		return 0, false
	}
	return int(s.tags[position].extra), true
}
