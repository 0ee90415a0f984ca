package psi

import (
	"context"
	"errors"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/blindmatch/blindmatch/internal/arith"
)

// Counting hides which keys match, so the receiver must not be able to tell its own tags apart.
// Each side multiplies its shuffled list by a secret of its own and the other's list by the same.
// The sender returns the tags of the receiver's list in sorted order, which cuts their tie to the
// receiver's keys; the receiver keeps the tags of the sender's list, whose order it does not know.

// Count learns how many of keys, which must be distinct, are held by a peer that calls
// [ServeCount]. Neither side can tell which they are.
func Count(ctx context.Context, conn Conn, p Params, keys []Key) (int, error) {
	if err := p.check(0, len(keys)); err != nil {
		return 0, err
	}
	theirs, err := swap(ctx, conn, p, keys, p.ReceiverSize, p.SenderSize)
	if err != nil {
		return 0, err
	}
	ours, err := p.format(p.ReceiverSize).receive(ctx, conn, p.ReceiverSize)
	if err != nil {
		return 0, err
	}
	count := 0
	for _, t := range theirs {
		if ours.find(t) >= 0 {
			count++
		}
	}
	return count, nil
}

// ServeCount is the sender's side of [Count]. It learns nothing.
func ServeCount(ctx context.Context, conn Conn, p Params, keys []Key) error {
	if err := p.check(len(keys), 0); err != nil {
		return err
	}
	theirs, err := swap(ctx, conn, p, keys, p.SenderSize, p.ReceiverSize)
	if err != nil {
		return err
	}
	sortTags(theirs)
	return p.format(p.ReceiverSize).send(ctx, conn, theirs, nil)
}

// swap sends our list under a fresh secret, and returns the tags of the peer's under both secrets.
func swap(ctx context.Context, conn Conn, p Params, keys []Key, size, peerSize int) ([]tag, error) {
	if p.Labelled {
		return nil, errors.New("psi: a count cannot be labelled")
	}
	secret := arith.RandomScalars(1)
	order := randomOrder(size)
	var mu sync.Mutex
	done := 0
	advance := func(points []byte) {
		mu.Lock()
		defer mu.Unlock()
		done += len(points) / arith.PointSize
		p.report(done)
	}

	var tags []tag
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		return pipeline(ctx, 0, batches(size),
			func(_ context.Context, i int) (job[[]byte], error) {
				from, to := span(i, size)
				return func() ([]byte, error) {
					return arith.HashToGroup(p.Domain, gathered(keys, order[from:to]), keySize).Mul(secret).EncodeDoubled(), nil
				}, nil
			},
			func(ctx context.Context, _ int, points []byte) error {
				advance(points)
				return conn.Send(ctx, points)
			})
	})
	group.Go(func() error {
		return pipeline(ctx, 0, batches(peerSize),
			func(ctx context.Context, i int) (job[[]byte], error) {
				from, to := span(i, peerSize)
				return recvPoints(ctx, conn, to-from, func(points arith.Points) []byte {
					return points.Mul(secret).EncodeDoubled()
				})
			},
			func(_ context.Context, _ int, points []byte) error {
				for j := range len(points) / arith.PointSize {
					tags = append(tags, hashPoint(point(points, j), 0))
				}
				advance(points)
				return nil
			})
	})
	err := group.Wait()
	return tags, err
}
