// Command circl prints the seconds that one of circl's ristretto255 scalar
// multiplications takes: the unit of the native dh benchmark.
package main

import (
	"crypto/rand"
	"fmt"
	"slices"
	"time"

	"github.com/cloudflare/circl/group"
)

func main() {
	const batch = 50
	p, k := group.Ristretto255.RandomElement(rand.Reader), group.Ristretto255.RandomScalar(rand.Reader)
	times := make([]time.Duration, 401)
	for i := range times {
		start := time.Now()
		for range batch {
			p.Mul(p, k)
		}
		times[i] = time.Since(start)
	}
	slices.Sort(times)
	fmt.Println(times[len(times)/2].Seconds() / batch)
}
