//go:build !js

package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
)

// A server is a process of its own, so that its memory can be told from the load's.
type server struct {
	cmd      *exec.Cmd
	dir, url string
}

func startServer(ctx context.Context) (s *server, err error) {
	dir, err := os.MkdirTemp("", "bench-signal")
	if err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			os.RemoveAll(dir)
		}
	}()
	program := filepath.Join(dir, "signal")
	build := exec.CommandContext(ctx, "go", "build", "-o", program, "github.com/blindmatch/blindmatch/cmd/signal")
	if out, err := build.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("building the server: %w\n%s", err, out)
	}
	// The load poses as a proxy, so that each party has an address, and limits, of its own.
	cmd := exec.Command(program, "--listen=127.0.0.1:0", "--trusted-proxy=127.0.0.1", "--log-level=warn")
	cmd.Stderr = os.Stderr
	stdout, err := cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	s = &server{cmd: cmd, dir: dir}
	if _, err := fmt.Fscanf(stdout, "Listening on %s", &s.url); err != nil {
		s.stop()
		return nil, fmt.Errorf("the server did not start: %w", err)
	}
	return s, nil
}

func (s *server) stop() {
	_ = s.cmd.Process.Kill()
	_ = s.cmd.Wait()
	os.RemoveAll(s.dir)
}

func (s *server) metric(name string) (float64, error) {
	resp, err := http.Get(s.url + "/metrics")
	if err != nil {
		return 0, err
	}
	defer resp.Body.Close()
	return lookUp(resp.Body, name)
}

// peakMemory returns the most that was ever resident, in bytes.
func (s *server) peakMemory() (float64, error) {
	status, err := os.Open(fmt.Sprintf("/proc/%d/status", s.cmd.Process.Pid))
	if err != nil {
		return 0, fmt.Errorf("peak memory can be read only on Linux: %w", err)
	}
	defer status.Close()
	kib, err := lookUp(status, "VmHWM:")
	return kib * 1024, err
}

// lookUp returns the number that follows name at the start of a line.
func lookUp(r io.Reader, name string) (float64, error) {
	for lines := bufio.NewScanner(r); lines.Scan(); {
		if fields := strings.Fields(lines.Text()); len(fields) > 1 && fields[0] == name {
			return strconv.ParseFloat(fields[1], 64)
		}
	}
	return 0, fmt.Errorf("found no %s", name)
}
