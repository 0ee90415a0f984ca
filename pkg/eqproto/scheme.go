package eqproto

import "context"

// PublicKey is Bob's view of an additively homomorphic scheme. A batch is a
// concatenation of ciphertexts.
type PublicKey interface {
	// CiphertextSize returns the length of every ciphertext.
	CiphertextSize() int

	// Validate checks every ciphertext of a batch.
	Validate(batch []byte) error

	// Zero returns some encryption of 0. It need not be fresh.
	Zero() []byte

	// BlindSums takes a batch of paths. A path is depth columns, and a column
	// is two cells: the one on the path, then the one off it. Sum i of a path,
	// for i below depth, follows it for i columns and then takes the cell off
	// it. Sum depth follows it to the end.
	//
	// For each path, the result has one fresh ciphertext for each sum listed in
	// want, and keep has one flag for each of those. Where the flag is 1 and the
	// sum is 0, the ciphertext encrypts 0; everywhere else it is uniform.
	//
	// Every cell is validated. The flags and the order within a column are
	// secret: neither the work done nor the error may depend on them.
	BlindSums(ctx context.Context, cells []byte, depth int, want []int, keep []byte) ([]byte, error)
}

// PrivateKey is Alice's view of the scheme.
type PrivateKey interface {
	// CiphertextSize returns the length of every ciphertext.
	CiphertextSize() int

	// Validate checks every ciphertext of a batch.
	Validate(batch []byte) error

	// EncryptZeros returns a batch of fresh encryptions of 0.
	EncryptZeros(ctx context.Context, count int) ([]byte, error)

	// EncryptRandom returns a batch of fresh encryptions of uniform messages.
	EncryptRandom(ctx context.Context, count int) ([]byte, error)

	// AreZero validates a batch and reports which ciphertexts encrypt 0.
	AreZero(ctx context.Context, batch []byte) ([]bool, error)
}
