// Package ifma multiplies many points of edwards25519 by one scalar, eight at a
// time, on processors with AVX-512 IFMA. That is most of the work of a native
// Diffie-Hellman match. No branch or address depends on the scalar or a point.
package ifma

// Mul sets out to the points times the little-endian scalar k. A point is its
// extended coordinates X, Y, Z and T, as 32 little-endian bytes each, below 2^255.
// Mul is nil where the processor or the build lacks the instructions.
var Mul func(out, points []byte, k *[32]byte)
