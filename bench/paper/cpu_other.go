//go:build !unix

package main

import "time"

// cpuTime is not measured here: only elapsed times have meaning.
func cpuTime() (user, system time.Duration) { return 0, 0 }
