package elgamal

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/hex"
	"errors"
	"math/big"
	mathrand "math/rand/v2"
	"slices"
	"testing"

	"github.com/cloudflare/circl/group"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func second[T any](_ T, err error) error { return err }

// The golden key's secret is 2, so its public point is RFC 9496's second multiple.
const (
	goldenKey    = "01" + "0200000000000000000000000000000000000000000000000000000000000000"
	goldenPublic = "6a493210f7499cd17fecb510ae0cea23a110e8d5b901f8acadd3095c73a3b919"
)

var ristretto = group.Ristretto255

func element(b []byte) group.Element {
	e := ristretto.NewElement()
	if err := e.UnmarshalBinary(b); err != nil {
		panic(err)
	}
	return e
}

// encrypt is the scheme as written down, on circl.
func encrypt(pub *PublicKey, m int) []byte {
	r := ristretto.RandomNonZeroScalar(rand.Reader)
	message := ristretto.NewScalar().SetBigInt(big.NewInt(int64(max(m, -m))))
	if m < 0 {
		message.Neg(message)
	}
	b := ristretto.NewElement().Mul(element(pub.Bytes()), r)
	b.Add(b, ristretto.NewElement().MulGen(message))
	return append(must(ristretto.NewElement().MulGen(r).MarshalBinary()), must(b.MarshalBinary())...)
}

func TestKeys(t *testing.T) {
	golden := must(ParsePrivateKey(must(hex.DecodeString(goldenKey))))
	if hex.EncodeToString(golden.Bytes()) != goldenKey || hex.EncodeToString(golden.Public().Bytes()) != goldenPublic {
		t.Errorf("the golden key encodes as %x and %x", golden.Bytes(), golden.Public().Bytes())
	}
	for name, b := range map[string][]byte{
		"empty":         nil,
		"long":          bytes.Repeat(golden.Public().Bytes(), 2),
		"identity":      make([]byte, 32),
		"not canonical": bytes.Repeat([]byte{0xff}, 32),
		"negative":      append([]byte{1}, make([]byte, 31)...),
	} {
		if _, err := ParsePublicKey(b); err == nil {
			t.Errorf("public key, %s: accepted", name)
		}
	}
	for name, b := range map[string][]byte{
		"empty":     nil,
		"version":   append([]byte{2}, golden.secret...),
		"zero":      append([]byte{1}, make([]byte, 32)...),
		"too large": append([]byte{1}, bytes.Repeat([]byte{0xff}, 32)...),
	} {
		if _, err := ParsePrivateKey(b); err == nil {
			t.Errorf("private key, %s: accepted", name)
		}
	}
}

func TestEncryptionAgreesWithCircl(t *testing.T) {
	const count = pieceSize + 3
	key := must(GenerateKey(t.Context()))
	secret := ristretto.NewScalar()
	if err := secret.UnmarshalBinary(key.secret); err != nil {
		t.Fatal(err)
	}
	batch := slices.Concat(key.pub.Zero(), must(key.EncryptZeros(t.Context(), count)), must(key.EncryptRandom(t.Context(), count)))
	seen := map[string]bool{}
	for i, zero := range must(key.AreZero(t.Context(), batch)) {
		a, b := batch[64*i:][:32], batch[64*i+32:][:32]
		if plain := ristretto.NewElement().Mul(element(a), secret).IsEqual(element(b)); zero != plain || zero != (i <= count) {
			t.Fatalf("ciphertext %d: zero is %v, and %v by circl", i, zero, plain)
		}
		seen[string(a)], seen[string(b)] = true, true
	}
	if len(seen) != len(batch)/32 {
		t.Error("a point repeats")
	}
}

func TestBlindSums(t *testing.T) {
	key, random := must(GenerateKey(t.Context())), mathrand.New(mathrand.NewPCG(1, 1))
	pub := must(ParsePublicKey(key.Public().Bytes()))
	messages := [][]byte{encrypt(pub, -1), encrypt(pub, 0), encrypt(pub, 1)}
	for _, c := range []struct {
		paths, depth int
		want         []int
	}{{0, 2, []int{1}}, {20, 1, []int{0, 1}}, {20, 4, []int{4}}, {pieceSize/5 + 9, 5, []int{3, 0, 5, 1}}} {
		var cells, keep []byte
		var zeros []bool
		for range c.paths {
			sums, prefix := []int{}, 0
			for range c.depth {
				on, off := random.IntN(3)-1, random.IntN(3)-1
				cells = slices.Concat(cells, messages[on+1], messages[off+1])
				sums, prefix = append(sums, prefix+off), prefix+on
			}
			sums = append(sums, prefix)
			for _, i := range c.want {
				kept := min(1, random.IntN(4))
				keep, zeros = append(keep, byte(kept)), append(zeros, kept == 1 && sums[i] == 0)
			}
		}
		blinded := must(pub.BlindSums(t.Context(), cells, c.depth, c.want, keep))
		if got := must(key.AreZero(t.Context(), blinded)); !slices.Equal(got, zeros) {
			t.Errorf("depth %d: zeros %v, want %v", c.depth, got, zeros)
		}
	}
}

// The key's holder sees mG for each result. It must be new every time, even for
// a sum whose randomness cancels.
func TestBlindSumsShowsOnlyZero(t *testing.T) {
	key := must(ParsePrivateKey(must(hex.DecodeString(goldenKey))))
	c := encrypt(key.pub, 1)
	negate := func(b []byte) []byte { return must(ristretto.NewElement().Neg(element(b)).MarshalBinary()) }
	path := slices.Concat(c, c, negate(c[:32]), negate(c[32:]), c)
	blinded := must(key.pub.BlindSums(t.Context(), bytes.Repeat(path, 3), 2, []int{0, 2}, bytes.Repeat([]byte{1}, 6)))
	if err := key.Validate(blinded); err != nil {
		t.Fatal("a sum was not re-randomised: ", err)
	}
	seen := map[string]int{}
	for c := range slices.Chunk(blinded, 64) {
		m := ristretto.NewElement().Dbl(element(c[:32]))
		seen[string(must(m.Add(m.Neg(m), element(c[32:])).MarshalBinary()))]++
	}
	if len(seen) != 4 || seen[string(make([]byte, 32))] != 3 {
		t.Errorf("want three zeros and three fresh messages, got %x", seen)
	}
}

func TestBadCiphertextsAreRefused(t *testing.T) {
	key := must(GenerateKey(t.Context()))
	good := key.pub.Zero()
	for name, c := range map[string][]byte{
		"half":          good[:32],
		"identity":      slices.Concat(make([]byte, 32), good[32:]),
		"not canonical": slices.Concat(good[:32], bytes.Repeat([]byte{0xff}, 32)),
	} {
		for i, err := range []error{
			key.Validate(slices.Concat(bytes.Repeat(good, pieceSize), c)),
			second(key.AreZero(t.Context(), c)),
			second(key.pub.BlindSums(t.Context(), slices.Concat(good, c), 1, []int{1}, []byte{1})),
		} {
			if err == nil {
				t.Errorf("%s passed call %d", name, i)
			}
		}
	}
}

func TestCancellation(t *testing.T) {
	key := must(GenerateKey(t.Context()))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for i, err := range []error{
		second(GenerateKey(ctx)),
		second(key.EncryptZeros(ctx, 1)),
		second(key.EncryptRandom(ctx, 1)),
		second(key.AreZero(ctx, key.pub.Zero())),
		second(key.pub.BlindSums(ctx, bytes.Repeat(key.pub.Zero(), 2), 1, []int{0}, []byte{1})),
	} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("call %d: %v", i, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	key := must(ParsePrivateKey(must(hex.DecodeString(goldenKey))))
	f.Add(key.Bytes())
	f.Add(key.Public().Bytes())
	f.Add(key.Public().Zero())
	f.Fuzz(func(t *testing.T, b []byte) {
		if k, err := ParsePrivateKey(b); err == nil && !bytes.Equal(k.Bytes(), b) {
			t.Fatal("the private key encodes differently")
		}
		if k, err := ParsePublicKey(b); err == nil && !bytes.Equal(must(element(k.Bytes()).MarshalBinary()), b) {
			t.Fatal("the public key encodes differently")
		}
		if points, err := decode(b); err == nil && !bytes.Equal(points.Encode(), b) {
			t.Fatal("the ciphertexts encode differently")
		}
	})
}
