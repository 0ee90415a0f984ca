//go:build !js

// Signal introduces Blindmatch parties to each other. It serves the signaling API and the site,
// answers STUN, and relays when asked to. docs/deploy.md is its manual.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/pflag"
	"golang.org/x/term"
)

// gcPercent is below Go's default of 100. Nearly all memory is held by waiting connections, which
// make little garbage, so room for as much again would go to waste.
const gcPercent = 35

func main() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// run serves until ctx ends, and returns the exit status.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	o, err := parseOptions(args, stdout)
	if errors.Is(err, pflag.ErrHelp) {
		return 0
	}
	if err != nil {
		fmt.Fprintf(stderr, "signal: %v\nRun signal --help for the flags.\n", err)
		return 2
	}
	s := &server{options: o, log: newLogger(stderr, o.logLevel)}
	if err := s.serve(ctx, stdout); err != nil {
		fmt.Fprintf(stderr, "signal: %v\n", err)
		return 1
	}
	return 0
}

// newLogger writes text for a terminal, and JSON for anything else.
func newLogger(w io.Writer, level slog.Level) *slog.Logger {
	options := &slog.HandlerOptions{Level: level}
	if f, ok := w.(*os.File); ok && term.IsTerminal(int(f.Fd())) {
		return slog.New(slog.NewTextHandler(w, options))
	}
	return slog.New(slog.NewJSONHandler(w, options))
}
