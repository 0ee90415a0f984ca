package pool

import "time"

const (
	// Below minPart, messages to and from a worker cost more than they save.
	minPart = 2 * time.Millisecond
	// Parts of about maxPart keep the workers' queues even and their memory small.
	maxPart = 40 * time.Millisecond
)

// partSize returns how many items go to a worker at a time.
func (c Call) partSize(workers int) int {
	total := time.Duration(c.Count) * c.Cost
	parts := min(workers, int(total/minPart))
	if round := maxPart * time.Duration(workers); total > round {
		parts = workers * int((total+round-1)/round)
	}
	parts = max(parts, 1)
	size := (c.Count + parts - 1) / parts
	if size > 8 {
		size += size & 1 // kernels may take items in pairs
	}
	return size
}

// part returns the call for items from up to to.
func (c Call) part(from, to int) Call {
	in := make([][]byte, len(c.In))
	for i, operand := range c.In {
		size := len(operand) / c.Count
		in[i] = operand[from*size : to*size]
	}
	c.Count, c.In = to-from, in
	return c
}
