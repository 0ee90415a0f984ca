package psi

import (
	"context"
	"fmt"

	"golang.org/x/sync/errgroup"

	"github.com/blindmatch/blindmatch/internal/arith"
)

// window batches may await the sender's reply: 1 MiB, which covers a long round trip.
const window = 16

// A Hit is one of the receiver's keys found in the sender's list.
type Hit struct {
	Index    uint32 // of the receiver's key
	Position uint32 // among the sender's tags
	Label    uint32 // the sender's label, if the exchange is labelled
}

// Receive finds which of keys, which must be distinct, are held by a peer that calls
// [Sender.Serve]. Hits come in random order; a labelled exchange gives one for each repeat.
func Receive(ctx context.Context, conn Conn, p Params, keys []Key) ([]Hit, error) {
	if err := p.check(0, len(keys)); err != nil {
		return nil, err
	}
	var hits []Hit
	order := randomOrder(p.ReceiverSize)
	blinds := make(chan arith.Scalars, window)
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return sendBlinded(ctx, conn, p, keys, order, blinds) })
	group.Go(func() error {
		public, set, err := receiveList(ctx, conn, p)
		if err != nil {
			return err
		}
		return pipeline(ctx, 0, batches(p.ReceiverSize),
			func(ctx context.Context, i int) (job[[]byte], error) {
				r, err := take(ctx, blinds)
				if err != nil {
					return nil, err
				}
				from, to := span(i, p.ReceiverSize)
				return recvPoints(ctx, conn, to-from, func(replies arith.Points) []byte {
					return replies.Sub(public.Mul(r)).EncodeDoubled()
				})
			},
			func(_ context.Context, i int, points []byte) error {
				from, to := span(i, p.ReceiverSize)
				for j := from; j < to; j++ {
					// Padding is looked up too, so that it takes as long as a key.
					if found := set.lookUp(hits, order[j], point(points, j-from)); int(order[j]) < len(keys) {
						hits = found
					}
				}
				p.report(p.SenderSize + to)
				return nil
			})
	})
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return hits, nil
}

// sendBlinded sends H(x) + rG for each key, and passes each batch's r to blinds.
func sendBlinded(ctx context.Context, conn Conn, p Params, keys []Key, order []uint32, blinds chan<- arith.Scalars) error {
	return pipeline(ctx, 0, batches(p.ReceiverSize),
		func(ctx context.Context, i int) (job[[]byte], error) {
			from, to := span(i, p.ReceiverSize)
			r := arith.RandomScalars(to - from)
			return func() ([]byte, error) {
				hashed := arith.HashToGroup(p.Domain, gathered(keys, order[from:to]), keySize)
				return hashed.Add(arith.Generator().Mul(r)).EncodeDoubled(), nil
			}, put(ctx, blinds, r)
		},
		func(ctx context.Context, _ int, points []byte) error { return conn.Send(ctx, points) })
}

// receiveList reads the sender's public point, its progress and its tags.
func receiveList(ctx context.Context, conn Conn, p Params) (*arith.Base, tagSet, error) {
	decode, err := recvPoints(ctx, conn, 1, arith.NewBase)
	if err != nil {
		return nil, tagSet{}, err
	}
	public, err := decode()
	if err != nil {
		return nil, tagSet{}, err
	}
	for i := range batches(p.SenderSize) {
		tick, err := conn.Recv(ctx)
		if err != nil {
			return nil, tagSet{}, err
		}
		if len(tick) > 0 {
			return nil, tagSet{}, fmt.Errorf("%w: tags came too early", ErrProtocol)
		}
		_, to := span(i, p.SenderSize)
		p.report(to)
	}
	set, err := p.format(p.SenderSize).receive(ctx, conn, p.SenderSize)
	return public, set, err
}

// lookUp appends the hits of the key at index, whose multiplied point is given.
func (s tagSet) lookUp(hits []Hit, index uint32, point []byte) []Hit {
	for repeat := uint32(0); ; repeat++ {
		t := hashPoint(point, repeat)
		position := s.find(t)
		if position < 0 {
			return hits
		}
		hit := Hit{Index: index, Position: uint32(position)}
		if !s.format.labelled {
			return append(hits, hit)
		}
		hit.Label = s.tags[position].extra ^ t.extra
		hits = append(hits, hit)
	}
}
