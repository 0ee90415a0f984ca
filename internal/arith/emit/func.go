package emit

import "slices"

const (
	opBlock    = 0x02
	opLoop     = 0x03
	opIf       = 0x04
	opEnd      = 0x0b
	opBr       = 0x0c
	opBrIf     = 0x0d
	opCall     = 0x10
	opLocalGet = 0x20
	opLocalSet = 0x21
	opEqz      = 0x45
	noResult   = 0x40
)

// Func is a function under construction. Its methods append statements.
type Func struct {
	Params []Value

	index   int
	export  string
	locals  []Type // parameters first
	results []Type
	code    []byte
}

// Local declares a variable. It is zero when the function is entered.
func (f *Func) Local(t Type) Value {
	f.locals = append(f.locals, t)
	return Value{t: t, code: unsigned([]byte{opLocalGet}, len(f.locals)-1), variable: true}
}

// Let evaluates v here, once, into a new variable.
func (f *Func) Let(v Value) Value {
	x := f.Local(v.t)
	f.Set(x, v)
	return x
}

// Set assigns v to the variable x.
func (f *Func) Set(x, v Value) {
	v.want(x.t)
	f.code = append(f.code, v.code...)
	f.pop(x)
}

func (f *Func) pop(x Value) {
	if !x.variable {
		panic("emit: assignment to an expression")
	}
	f.code = append(append(f.code, opLocalSet), x.code[1:]...)
}

// Store writes all of v at addr + offset.
func (f *Func) Store(addr Value, offset int, v Value) {
	switch v.t {
	case I32:
		f.store([]byte{0x36}, addr, offset, v)
	case I64:
		f.store([]byte{0x37}, addr, offset, v)
	default:
		f.store(simd(0x0b), addr, offset, v)
	}
}

// Store8 writes the low byte of an I32.
func (f *Func) Store8(addr Value, offset int, v Value) {
	f.store([]byte{0x3a}, addr, offset, v.want(I32))
}

// Store32 writes the low half of an I64.
func (f *Func) Store32(addr Value, offset int, v Value) {
	f.store([]byte{0x3e}, addr, offset, v.want(I64))
}

// StoreLane writes one 64-bit lane of a vector.
func (f *Func) StoreLane(addr Value, offset int, v Value, lane int) {
	f.store(simd(0x5b), addr, offset, v.As(I64x2))
	f.code = append(f.code, byte(lane))
}

func (f *Func) store(op []byte, addr Value, offset int, v Value) {
	f.push(addr.want(I32), v)
	f.code = append(f.code, access(op, offset)...)
}

// Copy moves size bytes from src to dst. They may overlap.
func (f *Func) Copy(dst, src, size Value) {
	f.push(dst.want(I32), src.want(I32), size.want(I32))
	f.code = append(f.code, 0xfc, 10, 0, 0)
}

// Zero clears size bytes at dst.
func (f *Func) Zero(dst, size Value) {
	f.push(dst.want(I32), Int32(0), size.want(I32))
	f.code = append(f.code, 0xfc, 11, 0)
}

// Call calls g, and returns its results in new variables.
func (f *Func) Call(g *Func, args ...Value) []Value {
	if len(args) != len(g.Params) {
		panic("emit: wrong number of arguments")
	}
	for i, arg := range args {
		f.push(arg.want(g.Params[i].t))
	}
	f.code = unsigned(append(f.code, opCall), g.index)
	results := make([]Value, len(g.results))
	for i, t := range slices.Backward(g.results) {
		results[i] = f.Local(t)
		f.pop(results[i])
	}
	return results
}

// Return gives the function's results. It is the last statement.
func (f *Func) Return(results ...Value) {
	if len(results) != len(f.results) {
		panic("emit: wrong number of results")
	}
	for i, v := range results {
		f.push(v.want(f.results[i]))
	}
}

// If runs body when cond, an I32 that must not depend on a secret, is not zero.
func (f *Func) If(cond Value, body func()) {
	f.push(cond.want(I32))
	f.code = append(f.code, opIf, noResult)
	body()
	f.code = append(f.code, opEnd)
}

// While runs body as long as cond, an I32 that must not depend on a secret, is not zero.
func (f *Func) While(cond Value, body func()) {
	f.code = append(f.code, opBlock, noResult, opLoop, noResult)
	f.push(cond.want(I32))
	f.code = append(f.code, opEqz, opBrIf, 1)
	body()
	f.code = append(f.code, opBr, 0, opEnd, opEnd)
}

// For runs body for i = from, from+step, ... short of to. The step may be
// negative; the bounds are signed I32s, evaluated once.
func (f *Func) For(from, to Value, step int, body func(i Value)) {
	i, end := f.Let(from), f.Let(to)
	cond := i.LtS(end)
	if step < 0 {
		cond = end.LtS(i)
	}
	f.While(cond, func() {
		body(i)
		f.Set(i, i.Add(Int32(step)))
	})
}

func (f *Func) push(values ...Value) {
	for _, v := range values {
		f.code = append(f.code, v.code...)
	}
}

func (f *Func) signature() []byte {
	b := []byte{0x60}
	for _, types := range [][]Type{f.locals[:len(f.Params)], f.results} {
		b = unsigned(b, len(types))
		for _, t := range types {
			b = append(b, t.code())
		}
	}
	return b
}

func (f *Func) body() []byte {
	var runs [][]byte
	for rest := f.locals[len(f.Params):]; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].code() == rest[0].code() {
			n++
		}
		runs = append(runs, append(unsigned(nil, n), rest[0].code()))
		rest = rest[n:]
	}
	return slices.Concat(vector(runs), f.code, []byte{opEnd})
}
