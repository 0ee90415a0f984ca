package console

import (
	"bufio"
	"context"
	"errors"
	"io"
	"os"
	"runtime"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"
)

// ErrNoAnswer means that the input ended, or that there is none to ask on.
var ErrNoAnswer = errors.New("no answer was given")

// TakeInput hands over standard input as a source of data. Questions then go to the terminal.
func (c *Console) TakeInput() *os.File {
	c.inTaken = !IsTerminal(c.in)
	return c.in
}

// InputIsTerminal reports whether standard input is a terminal.
func (c *Console) InputIsTerminal() bool { return IsTerminal(c.in) }

// Attended reports whether a person is there to see a question and type an answer.
func (c *Console) Attended() bool {
	if !IsTerminal(os.Stderr) || !c.inTaken {
		return IsTerminal(os.Stderr) && IsTerminal(c.in)
	}
	return c.CanAsk()
}

// CanAsk reports whether an answer could come from anywhere.
func (c *Console) CanAsk() bool {
	if c.inTaken {
		c.useTerminal()
	}
	return !c.inTaken
}

// useTerminal turns to the process's own terminal, if it has one, for all later answers.
func (c *Console) useTerminal() {
	name := "/dev/tty"
	if runtime.GOOS == "windows" {
		name = "CONIN$"
	}
	if tty, err := os.OpenFile(name, os.O_RDWR, 0); err == nil {
		c.in, c.lines, c.inTaken = tty, bufio.NewReader(tty), false
	}
}

// Ask reads one line. After it has failed, no other question may be asked.
func (c *Console) Ask(ctx context.Context, question string) (string, error) {
	if !c.CanAsk() {
		return "", ErrNoAnswer
	}
	return c.ask(ctx, question, IsTerminal(c.in), func() (string, error) {
		line, err := c.lines.ReadString('\n')
		if line != "" && errors.Is(err, io.EOF) {
			err = nil
		}
		return strings.TrimRight(line, "\r\n"), err
	})
}

// AskHidden reads one line from the terminal without showing it.
func (c *Console) AskHidden(ctx context.Context, question string) (string, error) {
	if !IsTerminal(c.in) && IsTerminal(os.Stderr) {
		c.useTerminal()
	}
	fd := int(c.in.Fd())
	state, err := term.GetState(fd)
	if err != nil {
		return "", ErrNoAnswer
	}
	restore := func() { _ = term.Restore(fd, state) }
	c.mu.Lock()
	c.restore = restore
	c.mu.Unlock()
	defer restore() // when ctx ends, the read goes on, and would leave typing hidden
	read := sync.OnceValues(func() (string, error) {
		line, err := term.ReadPassword(fd)
		return string(line), err
	})
	go read() //nolint:errcheck // the second call gets the outcome

	// The question waits until the echo is off, or a quick answer would be shown.
	for deadline := time.Now().Add(2 * time.Second); time.Now().Before(deadline); time.Sleep(time.Millisecond) {
		if now, err := term.GetState(fd); err != nil || *now != *state {
			break
		}
	}
	return c.ask(ctx, question, false, read)
}

// Confirm asks for a yes or a no. On a terminal it asks again until it has one.
func (c *Console) Confirm(ctx context.Context, question string) (bool, error) {
	for {
		answer, err := c.Ask(ctx, question+" [y/n] ")
		if err != nil {
			return false, err
		}
		switch strings.ToLower(strings.TrimSpace(answer)) {
		case "y", "yes":
			return true, nil
		case "n", "no":
			return false, nil
		}
		if !IsTerminal(c.in) {
			return false, ErrNoAnswer
		}
	}
}

// ask shows the question and waits for read. echoed says whether the terminal ends the line.
func (c *Console) ask(ctx context.Context, question string, echoed bool, read func() (string, error)) (string, error) {
	c.mu.Lock()
	c.eraseBar()
	c.asking = true
	_, _ = io.WriteString(c.err, Safe(question))
	c.mu.Unlock()

	answer, err := Await(ctx, read)

	c.mu.Lock()
	defer c.mu.Unlock()
	c.asking = false
	if err != nil || !echoed {
		_, _ = io.WriteString(c.err, "\n")
	}
	if errors.Is(err, io.EOF) {
		err = ErrNoAnswer
	}
	return answer, err
}

// Await runs a call that cannot be interrupted, and abandons it when ctx ends.
func Await[T any](ctx context.Context, call func() (T, error)) (T, error) {
	type outcome struct {
		value T
		err   error
	}
	done := make(chan outcome, 1)
	go func() {
		value, err := call()
		done <- outcome{value, err}
	}()
	select {
	case o := <-done:
		return o.value, o.err
	case <-ctx.Done():
		var zero T
		return zero, context.Cause(ctx)
	}
}
