// Package console is the command line's side of the conversation with its user: messages, questions
// and a progress bar, on a terminal or in a log.
//
// Whatever it prints has its control characters escaped, so that text from a file or a partner
// cannot act on the terminal.
package console

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"
)

// A Console prints results on standard output and everything else on standard error. Printing is
// safe from several goroutines; questions are asked one at a time.
type Console struct {
	in       *os.File
	out, err io.Writer
	lines    *bufio.Reader // over in
	inTaken  bool          // standard input carried data, so it holds no answers
	animated bool          // standard error is a terminal that can redraw a line
	width    func() int    // of that terminal; 0 if there is none
	now      func() time.Time

	mu       sync.Mutex
	progress progress
	asking   bool // a question is on the screen, so the bar stays away
	restore  func()
}

// New returns the console of the process.
func New() *Console {
	c := &Console{in: os.Stdin, out: os.Stdout, err: os.Stderr, lines: bufio.NewReader(os.Stdin), now: time.Now}
	c.animated = IsTerminal(os.Stderr) && os.Getenv("TERM") != "dumb"
	c.width = func() int {
		width, _, _ := term.GetSize(int(os.Stderr.Fd())) // 0 on failure
		return width
	}
	return c
}

// IsTerminal reports whether f is a terminal.
func IsTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }

// Say prints a line on standard error.
func (c *Console) Say(format string, args ...any) {
	_ = c.print(c.err, fmt.Sprintf(format, args...)) // there is nowhere else to report to
}

// Print prints a line of the result on standard output.
func (c *Console) Print(text string) error { return c.print(c.out, text) }

func (c *Console) print(w io.Writer, text string) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.eraseBar()
	_, err := io.WriteString(w, escape(text, "\n")+"\n")
	c.drawBar()
	return err
}

// Wrap breaks text to fit the terminal, with first before its first line and as many spaces before
// the others. In a log, where people search for sentences, it stays one line.
func (c *Console) Wrap(first, text string) string {
	const widest = 100
	width := min(c.width(), widest)
	if width == 0 {
		return first + text
	}
	var b strings.Builder
	b.WriteString(first)
	indent := cells(first)
	column := indent
	for i, word := range strings.Split(text, " ") {
		if i > 0 && column+1+cells(word) >= width {
			b.WriteString("\n" + strings.Repeat(" ", indent))
			column = indent
		} else if i > 0 {
			b.WriteByte(' ')
			column++
		}
		b.WriteString(word)
		column += cells(word)
	}
	return b.String()
}

// Reset leaves the terminal as it was found: no bar, and typing visible.
func (c *Console) Reset() {
	c.EndProgress()
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.restore != nil {
		c.restore()
	}
}
