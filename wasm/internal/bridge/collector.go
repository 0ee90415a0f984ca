//go:build js

package bridge

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// WebAssembly memory never shrinks, so a tab keeps its peak. By default Go lets garbage grow to the
// size of the live heap, which is too much for a large one and needlessly little for a small one.
const (
	minGarbage     = 32 << 20
	garbagePercent = 25
)

// tuneCollector sets the next collection's goal, and does so again after every collection.
func tuneCollector() {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	const defaultFloor = 4 << 20 // the runtime's least goal, which it also scales by the percentage
	debug.SetGCPercent(int(max(garbagePercent, 100*minGarbage/max(live[0].Value.Uint64(), defaultFloor))))
	runtime.AddCleanup(new(*byte), func(struct{}) { tuneCollector() }, struct{}{})
}
