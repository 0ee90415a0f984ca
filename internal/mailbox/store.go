package mailbox

import (
	"context"
	"errors"
	"sync"
	"time"
)

// A Store keeps expiring records by key. Records survive a round trip through encoding/json.
type Store[R Record] interface {
	// Update atomically replaces a record with what change returns, unless that is nil. change
	// gets nil for a record that is absent or expired, must not modify what it gets, and may be
	// called more than once. The revision differs from that of every earlier state of the record.
	Update(ctx context.Context, key string, change func(*R) *R) (revision int64, err error)
	// Wait returns when the record is no longer at revision, after d, or when ctx ends.
	Wait(ctx context.Context, key string, revision int64, d time.Duration) error
}

// A Record is a [Slot] or a [Usage].
type Record interface {
	// Expiry is the time from which a store treats the record as absent.
	Expiry() time.Time
	// Size estimates the bytes of memory that the record takes.
	Size() int
}

var errStoreFull = errors.New("the store is at its memory limit")

// sweepEvery is how often a Memory in use looks for expired records.
const sweepEvery = 10 * time.Second

// Memory is a [Store] in the memory of one process.
type Memory[R Record] struct {
	mu       sync.Mutex
	entries  map[string]*entry[R]
	size     int
	capacity int
	revision int64
	swept    time.Time
}

type entry[R Record] struct {
	record   *R
	size     int
	revision int64
	changed  chan struct{} // closed when the entry is replaced or removed
}

// NewMemory returns a store whose records take at most about capacity bytes. It admits no new key
// beyond seven eighths of that, which leaves room for the conversations under way.
func NewMemory[R Record](capacity int) *Memory[R] {
	return &Memory[R]{entries: map[string]*entry[R]{}, capacity: capacity}
}

// Update implements [Store].
func (m *Memory[R]) Update(_ context.Context, key string, change func(*R) *R) (int64, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	now := time.Now()
	m.sweep(now)
	if e := m.entries[key]; e != nil && !now.Before((*e.record).Expiry()) {
		m.remove(key)
	}
	old, room := &entry[R]{}, m.capacity/8*7
	if e := m.entries[key]; e != nil {
		old, room = e, m.capacity
	}
	record := change(old.record)
	if record == nil {
		return old.revision, nil
	}
	size := (*record).Size()
	if size > old.size && m.size-old.size+size > room {
		return 0, errStoreFull
	}
	m.remove(key)
	m.revision++
	m.size += size
	m.entries[key] = &entry[R]{record, size, m.revision, make(chan struct{})}
	return m.revision, nil
}

// Wait implements [Store].
func (m *Memory[R]) Wait(ctx context.Context, key string, revision int64, d time.Duration) error {
	m.mu.Lock()
	e := m.entries[key]
	m.mu.Unlock()
	if e == nil || e.revision != revision {
		return nil
	}
	select {
	case <-e.changed:
	case <-time.After(d):
	case <-ctx.Done():
	}
	return ctx.Err()
}

// Stats returns the number of records and the bytes that they take.
func (m *Memory[R]) Stats() (records, size int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.sweep(time.Now())
	return len(m.entries), m.size
}

func (m *Memory[R]) sweep(now time.Time) {
	if now.Sub(m.swept) < sweepEvery {
		return
	}
	m.swept = now
	for key, e := range m.entries {
		if !now.Before((*e.record).Expiry()) {
			m.remove(key)
		}
	}
}

func (m *Memory[R]) remove(key string) {
	if e := m.entries[key]; e != nil {
		close(e.changed)
		m.size -= e.size
		delete(m.entries, key)
	}
}
