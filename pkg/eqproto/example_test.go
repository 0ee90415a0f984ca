package eqproto_test

import (
	"context"
	"fmt"
	"log"

	"github.com/blindmatch/blindmatch/pkg/eqproto"
	"github.com/blindmatch/blindmatch/pkg/paillier"
)

// The paper's worked example: Alice and Bob each hold 5, in three bits.
func Example() {
	ctx := context.Background()
	const width = 3

	// Alice sends her public key and her table.
	key := must(paillier.GenerateKey(ctx, paillier.DefaultBits))
	x := must(eqproto.NewValue(5, width))
	sentKey := key.Public().Bytes()
	sentTable := must(eqproto.NewTable(ctx, key, x)).Bytes()

	// Bob answers for his number and for one less.
	public := must(paillier.ParsePublicKey(sentKey))
	y := must(eqproto.NewValue(5, width))
	table := must(eqproto.ParseTable(public, width, sentTable))
	sentAnswer := must(table.Answer(ctx, public, y, eqproto.AskOrder)).Bytes()

	// Alice finds a zero in exactly one of the two sets.
	answer := must(eqproto.ParseAnswer(key, width, eqproto.AskOrder, sentAnswer))
	fmt.Println(must(answer.Verdict(ctx, key)))
	// Output: equal
}

// The sets behind the worked example. 5 shares "101" with 4 and nothing with 5,
// so it exceeds 4 and does not exceed 5.
func ExampleValue_ZeroEncoding() {
	five, four := must(eqproto.NewValue(5, 3)), must(eqproto.NewValue(4, 3))
	fmt.Println(five.OneEncoding(), four.ZeroEncoding(), five.ZeroEncoding())
	// Output: [1 101] [11 101] [11]
}

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}
