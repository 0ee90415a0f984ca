//go:build !js

package pool

// Module is a compiled module of kernels.
type Module struct{}

// Available reports whether a pool is installed.
func Available() bool { return false }

// Compile fails with ErrUnavailable.
func Compile([]byte) (*Module, error) { return nil, ErrUnavailable }

// Run is never reached, as no module can be compiled.
func (*Module) Run(Call) []byte { panic(ErrUnavailable) }
