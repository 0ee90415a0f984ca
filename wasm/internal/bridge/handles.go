//go:build js

package bridge

import (
	"errors"
	"sync"
	"sync/atomic"
)

var (
	held       sync.Map
	lastHandle atomic.Int32
)

// Keep returns a handle by which later calls reach value. It lasts until the page frees it, or
// this call fails.
func (c *Call) Keep(value any) int {
	handle := int(lastHandle.Add(1))
	held.Store(handle, value)
	c.handles = append(c.handles, handle)
	return handle
}

// Held returns what [Call.Keep] kept.
func Held[T any](handle int) (T, error) {
	found, _ := held.Load(handle)
	value, ok := found.(T)
	if !ok {
		return value, &Error{Code: "closed", Err: errors.New("that list, offer or result has been closed: start again")}
	}
	return value, nil
}

// Free lets go of a handle's value.
func Free(handle int) { held.Delete(handle) }
