// Command order times Algorithm 1 on 32-bit values and Paillier-2048, both
// parties in turn, and prints the milliseconds and verdicts as JSON. Its
// arguments are pairs of numbers. run.mjs runs it in a browser.
package main

import (
	"context"
	"encoding/json"
	"log"
	"os"
	"slices"
	"strconv"
	"time"

	"github.com/blindmatch/blindmatch/pkg/eqproto"
	"github.com/blindmatch/blindmatch/pkg/paillier"
)

const width = 32

type comparison struct {
	Table   float64 `json:"table"`
	Answer  float64 `json:"answer"`
	Decrypt float64 `json:"decrypt"`
	Verdict string  `json:"verdict"`
}

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}

func main() {
	if len(os.Args)%2 != 1 {
		log.Fatal("usage: order X Y [X Y]...")
	}
	ctx, last := context.Background(), time.Now()
	lap := func() float64 {
		before := last
		last = time.Now()
		return 1000 * last.Sub(before).Seconds()
	}
	value := func(arg string) eqproto.Value {
		return must(eqproto.NewValue(must(strconv.ParseUint(arg, 10, width)), width))
	}

	key := must(paillier.GenerateKey(ctx, paillier.DefaultBits))
	keyTime := lap()
	var comparisons []comparison
	for pair := range slices.Chunk(os.Args[1:], 2) {
		var c comparison
		sent := must(eqproto.NewTable(ctx, key, value(pair[0]))).Bytes()
		c.Table = lap()
		public := must(paillier.ParsePublicKey(key.Public().Bytes()))
		table := must(eqproto.ParseTable(public, width, sent))
		sent = must(table.Answer(ctx, public, value(pair[1]), eqproto.AskOrder)).Bytes()
		c.Answer = lap()
		c.Verdict = must(must(eqproto.ParseAnswer(key, width, eqproto.AskOrder, sent)).Verdict(ctx, key)).String()
		c.Decrypt = lap()
		comparisons = append(comparisons, c)
	}
	must(os.Stdout.Write(must(json.Marshal(map[string]any{"key": keyTime, "comparisons": comparisons}))))
}
