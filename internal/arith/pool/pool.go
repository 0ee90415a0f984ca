// Package pool runs kernels, written with package emit, on a browser's workers.
// Its other half is js/src/kernels. Outside a browser, Compile fails and
// callers use their plain path.
package pool

import (
	"errors"
	"time"
)

// ErrUnavailable means that this program has no pool to run kernels on.
var ErrUnavailable = errors.New("no worker pool is installed")

// Call is one kernel applied to a batch of independent items. The fields match
// those of emit.Kernel.
type Call struct {
	Kernel  string
	Count   int           // items
	OutSize int           // bytes in one item's result
	Shared  []byte        // copied with every part of the batch
	Scratch int           // bytes of working memory for one part
	In      [][]byte      // each holds one operand of every item, in equal sizes
	Cost    time.Duration // of one item, roughly: it decides how the batch is split

	ScratchEach int // further working memory for each item of a part
}
