package console

import (
	"fmt"
	"io"
	"strings"
	"time"
)

const (
	barCells    = 20
	redrawEvery = 100 * time.Millisecond

	// In a log, a line is written for each tenth of the work, but within these bounds.
	logAtMostEvery  = 5 * time.Second
	logAtLeastEvery = 5 * time.Minute

	// The time left is shown once the work has been watched for this long.
	settleTime = 2 * time.Second
)

type progress struct {
	active   bool
	text     string
	fraction float64

	start, shown                 time.Time
	startFraction, shownFraction float64

	drawn int // the cells that the bar fills now
}

// Progress reports how much of the work is done, from 0 to 1.
func (c *Console) Progress(text string, fraction float64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	p, now := &c.progress, c.now()
	if !p.active {
		*p = progress{active: true, start: now, shown: now, startFraction: fraction, shownFraction: fraction}
	}
	changed := text != p.text
	p.text, p.fraction = text, min(max(fraction, 0), 1)

	switch since := now.Sub(p.shown); {
	case c.animated && (changed || since >= redrawEvery):
		c.drawBar()
	case !c.animated && (since >= logAtLeastEvery || since >= logAtMostEvery && fraction-p.shownFraction >= 0.1):
		fmt.Fprintf(c.err, "%s%s: %s\n", p.percent(), p.timeLeft(now), Safe(text))
	default:
		return
	}
	p.shown, p.shownFraction = now, fraction
}

// EndProgress takes the bar away. The next call of [Console.Progress] starts its clock afresh.
func (c *Console) EndProgress() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.eraseBar()
	c.progress = progress{}
}

func (p *progress) percent() string { return fmt.Sprintf("%d%%", int(p.fraction*100)) }

func (p *progress) timeLeft(now time.Time) string {
	elapsed, done := now.Sub(p.start), p.fraction-p.startFraction
	if elapsed < settleTime || done < 1e-6 || p.fraction >= 1 {
		return ""
	}
	switch seconds := int(elapsed.Seconds()*(1-p.fraction)/done) + 1; {
	case seconds < 90:
		return fmt.Sprintf(", %d s left", seconds)
	case seconds < 90*60:
		return fmt.Sprintf(", %d min left", (seconds+30)/60)
	default:
		return fmt.Sprintf(", %d h %d min left", seconds/3600, seconds%3600/60)
	}
}

// drawBar and eraseBar use only carriage returns and spaces, which every terminal understands.
func (c *Console) drawBar() {
	p := &c.progress
	if !c.animated || !p.active || c.asking {
		return
	}
	width := c.width()
	if width == 0 {
		width = 80
	}
	filled := int(p.fraction * barCells)
	bar := strings.Repeat("=", filled) + strings.Repeat(" ", barCells-filled)
	line := fmt.Sprintf("[%s] %s%s  %s", bar, p.percent(), p.timeLeft(c.now()), Safe(p.text))
	for limit := width - 1; cells(line) >= width; limit-- {
		line = Shorten(line, limit)
	}
	_, _ = io.WriteString(c.err, "\r"+line+strings.Repeat(" ", max(p.drawn-cells(line), 0)))
	p.drawn = cells(line)
}

func (c *Console) eraseBar() {
	if p := &c.progress; p.drawn > 0 {
		// Two more cells cover the "^C" that the terminal echoes.
		blank := min(p.drawn+2, max(c.width()-1, p.drawn))
		_, _ = io.WriteString(c.err, "\r"+strings.Repeat(" ", blank)+"\r")
		p.drawn = 0
	}
}
