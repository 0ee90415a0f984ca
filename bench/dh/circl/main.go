//go:build linux

// Command circl prints the seconds of CPU time that one of circl's ristretto255
// scalar multiplications takes: the unit of the native dh benchmark.
package main

import (
	"crypto/rand"
	"fmt"
	"log"
	"syscall"
	"time"

	"github.com/cloudflare/circl/group"
)

func cpuTime() time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		log.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

func main() {
	const count = 20_000
	p, k := group.Ristretto255.RandomElement(rand.Reader), group.Ristretto255.RandomScalar(rand.Reader)
	start := cpuTime()
	for range count {
		p.Mul(p, k)
	}
	fmt.Println((cpuTime() - start).Seconds() / count)
}
