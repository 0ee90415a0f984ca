//go:build !purego

#include "textflag.h"

// Z0-Z4 and Z5-Z9 hold the operands, and Z10-Z14 the result before its carries.

#define LOAD(p, l0, l1, l2, l3, l4) \
	VMOVDQU64 0(p), l0;   \
	VMOVDQU64 64(p), l1;  \
	VMOVDQU64 128(p), l2; \
	VMOVDQU64 192(p), l3; \
	VMOVDQU64 256(p), l4

#define OPERANDS \
	MOVQ x+8(FP), AX;             \
	MOVQ y+16(FP), BX;            \
	LOAD(AX, Z0, Z1, Z2, Z3, Z4); \
	LOAD(BX, Z5, Z6, Z7, Z8, Z9)

#define SPLAT(constant, v) \
	MOVQ         $constant, CX; \
	VPBROADCASTQ CX, v

#define SPLIT(limb, carry) \
	VPSRLQ $51, limb, carry; \
	VPANDQ Z30, limb, limb

// FINISH carries all limbs at once and stores them. Limbs below 2^61 carry less
// than 2^10, so the results are below 2^51 + 19 × 2^10.
#define FINISH \
	SPLAT(0x7ffffffffffff, Z30); \
	SPLAT(19, Z31);              \
	SPLIT(Z10, Z0);              \
	SPLIT(Z11, Z1);              \
	SPLIT(Z12, Z2);              \
	SPLIT(Z13, Z3);              \
	SPLIT(Z14, Z4);              \
	VPMADD52LUQ Z31, Z4, Z10;    \
	VPADDQ      Z0, Z11, Z11;    \
	VPADDQ      Z1, Z12, Z12;    \
	VPADDQ      Z2, Z13, Z13;    \
	VPADDQ      Z3, Z14, Z14;    \
	MOVQ        z+0(FP), AX;     \
	VMOVDQU64   Z10, 0(AX);      \
	VMOVDQU64   Z11, 64(AX);     \
	VMOVDQU64   Z12, 128(AX);    \
	VMOVDQU64   Z13, 192(AX);    \
	VMOVDQU64   Z14, 256(AX);    \
	VZEROUPPER

// func add(z, x, y *element)
TEXT ·add(SB), NOSPLIT, $0-24
	OPERANDS
	VPADDQ Z0, Z5, Z10
	VPADDQ Z1, Z6, Z11
	VPADDQ Z2, Z7, Z12
	VPADDQ Z3, Z8, Z13
	VPADDQ Z4, Z9, Z14
	FINISH
	RET

// Adding 2p, limb by limb, keeps the difference positive.
#define DIFFERENCE(x, y, ofTwoP, z) \
	VPADDQ ofTwoP, x, z; \
	VPSUBQ y, z, z

// func sub(z, x, y *element)
TEXT ·sub(SB), NOSPLIT, $0-24
	OPERANDS
	SPLAT(0xfffffffffffda, Z28)
	SPLAT(0xffffffffffffe, Z29)
	DIFFERENCE(Z0, Z5, Z28, Z10)
	DIFFERENCE(Z1, Z6, Z29, Z11)
	DIFFERENCE(Z2, Z7, Z29, Z12)
	DIFFERENCE(Z3, Z8, Z29, Z13)
	DIFFERENCE(Z4, Z9, Z29, Z14)
	FINISH
	RET

#define CLEAR(a, b, c, d, e) \
	VPXORQ a, a, a; \
	VPXORQ b, b, b; \
	VPXORQ c, c, c; \
	VPXORQ d, d, d; \
	VPXORQ e, e, e

#define TERM(x, y, low, high) \
	VPMADD52LUQ x, y, low; \
	VPMADD52HUQ x, y, high

#define ROW(x, l0, l1, l2, l3, l4, h1, h2, h3, h4, h5) \
	TERM(x, Z5, l0, h1); \
	TERM(x, Z6, l1, h2); \
	TERM(x, Z7, l2, h3); \
	TERM(x, Z8, l3, h4); \
	TERM(x, Z9, l4, h5)

// A high half weighs 2^52, which is twice a unit of the next column.
#define COLUMN(low, high) \
	VPADDQ high, low, low; \
	VPADDQ high, low, low

// FOLD adds column k+5 to column k, times 19 = 1 + 2 + 16. Columns are below
// 15 × 2^52, so the sum is below 2^61.
#define FOLD(low, high, upperLow, upperHigh) \
	COLUMN(low, high);             \
	COLUMN(upperLow, upperHigh);   \
	VPADDQ upperLow, low, low;     \
	VPSLLQ $1, upperLow, high;     \
	VPSLLQ $4, upperLow, upperLow; \
	VPADDQ high, upperLow, high;   \
	VPADDQ high, low, low

// func mul(z, x, y *element)
//
// Column k gathers low halves in Z(10+k) and high halves in Z(20+k).
TEXT ·mul(SB), NOSPLIT, $0-24
	OPERANDS
	CLEAR(Z10, Z11, Z12, Z13, Z14)
	CLEAR(Z15, Z16, Z17, Z18, Z19)
	CLEAR(Z20, Z21, Z22, Z23, Z24)
	CLEAR(Z25, Z26, Z27, Z28, Z29)
	ROW(Z0, Z10, Z11, Z12, Z13, Z14, Z21, Z22, Z23, Z24, Z25)
	ROW(Z1, Z11, Z12, Z13, Z14, Z15, Z22, Z23, Z24, Z25, Z26)
	ROW(Z2, Z12, Z13, Z14, Z15, Z16, Z23, Z24, Z25, Z26, Z27)
	ROW(Z3, Z13, Z14, Z15, Z16, Z17, Z24, Z25, Z26, Z27, Z28)
	ROW(Z4, Z14, Z15, Z16, Z17, Z18, Z25, Z26, Z27, Z28, Z29)
	FOLD(Z10, Z20, Z15, Z25)
	FOLD(Z11, Z21, Z16, Z26)
	FOLD(Z12, Z22, Z17, Z27)
	FOLD(Z13, Z23, Z18, Z28)
	FOLD(Z14, Z24, Z19, Z29)
	FINISH
	RET

// func copyIf(z, x *point, mask uint64)
TEXT ·copyIf(SB), NOSPLIT, $0-24
	MOVQ         z+0(FP), AX
	MOVQ         x+8(FP), BX
	MOVQ         mask+16(FP), CX
	VPBROADCASTQ CX, Z0
	XORQ         CX, CX

limb:
	VMOVDQU64 (AX)(CX*1), Z1
	VPXORQ    (BX)(CX*1), Z1, Z2
	VPANDQ    Z0, Z2, Z2
	VPXORQ    Z2, Z1, Z1
	VMOVDQU64 Z1, (AX)(CX*1)
	ADDQ      $64, CX
	CMPQ      CX, $(4*5*64)
	JB        limb
	VZEROUPPER
	RET
