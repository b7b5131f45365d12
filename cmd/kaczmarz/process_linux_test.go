package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

// process is the command as a process of its own.
type process struct {
	*exec.Cmd
	t *testing.T
}

func newProcess(t *testing.T, line string) process {
	t.Helper()
	self, err := os.Executable()
	if testing.Short() || err != nil {
		t.Skip("it starts a process")
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, self, strings.Fields(line)...)
	cmd.Env = append(os.Environ(), asCommand+"=1")
	return process{cmd, t}
}

func (p process) start() {
	p.t.Helper()
	// A child inherits an ignored SIGINT, as in a background job, but not a handled one.
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt)
	defer signal.Stop(signals)
	if err := p.Start(); errors.Is(err, syscall.ENOEXEC) {
		p.t.Skip("a test binary under emulation cannot start itself")
	} else if err != nil {
		p.t.Fatal(err)
	}
}

func (p process) finish(code int) {
	p.t.Helper()
	if err := p.Wait(); p.ProcessState.ExitCode() != code {
		p.t.Fatalf("it ended with %v, want exit code %d", err, code)
	}
}

func (p process) signal(s os.Signal) {
	p.t.Helper()
	if err := p.Process.Signal(s); err != nil {
		p.t.Fatal(err)
	}
}

// screen is the far side of a pseudo-terminal.
type screen struct {
	t      *testing.T
	master *os.File
	shown  []byte
}

// startOnTerminal starts p with a terminal of 72 columns as standard error, and
// as standard output unless that is set.
func (p process) startOnTerminal() *screen {
	p.t.Helper()
	master, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		p.t.Skipf("there are no pseudo-terminals: %v", err)
	}
	p.t.Cleanup(func() { _ = master.Close() })
	fd := int(master.Fd())
	n, err := unix.IoctlGetUint32(fd, unix.TIOCGPTN)
	if err := errors.Join(err, unix.IoctlSetPointerInt(fd, unix.TIOCSPTLCK, 0),
		unix.IoctlSetWinsize(fd, unix.TIOCSWINSZ, &unix.Winsize{Row: 24, Col: 72})); err != nil {
		p.t.Fatal(err)
	}
	terminal, err := os.OpenFile(fmt.Sprintf("/dev/pts/%d", n), os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		p.t.Fatal(err)
	}
	defer terminal.Close() //nolint:errcheck // the child has its own descriptor
	if p.Stderr = terminal; p.Stdout == nil {
		p.Stdout = terminal
	}
	p.start()
	return &screen{t: p.t, master: master}
}

// read adds to what has been shown, and reports whether more can come.
func (s *screen) read() bool {
	buf := make([]byte, 4096)
	n, err := s.master.Read(buf)
	s.shown = append(s.shown, buf[:n]...)
	return err == nil
}

func (s *screen) await(text string) {
	s.t.Helper()
	for !bytes.Contains(s.shown, []byte(text)) {
		if !s.read() {
			s.t.Fatalf("%q never appeared in %q", text, s.shown)
		}
	}
}

func TestSignalWritesX(t *testing.T) {
	enterFolder(t)
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		p := newProcess(t, endless+" -o "+s.String()+".npy")
		screen := p.startOnTerminal()
		screen.await("it/s")
		p.signal(s)
		screen.await("interrupted")
		p.finish(exitStoppedShort)
		if x := readValues(t, s.String()+".npy"); len(x) != 20 || x[0] == 0 {
			t.Errorf("%v: x is %v", s, x)
		}
		if erased := "\r" + strings.Repeat(" ", 71) + "\rA "; !bytes.Contains(screen.shown, []byte(erased)) {
			t.Errorf("the bar was not erased before the summary: %q", screen.shown)
		}
	}
}

func TestSecondInterruptKills(t *testing.T) {
	enterFolder(t)
	if err := unix.Mkfifo("stuck.csv", 0o666); err != nil { // with no reader, writing x never ends
		t.Fatal(err)
	}
	p := newProcess(t, endless+" -o stuck.csv")
	p.startOnTerminal().await("residual")
	p.signal(os.Interrupt)
	go func() {
		for p.Process.Signal(os.Interrupt) == nil {
			time.Sleep(repeatWindow / 2)
		}
	}()
	p.finish(-1)
	if status := p.ProcessState.Sys().(syscall.WaitStatus); status.Signal() != syscall.SIGINT {
		t.Errorf("it ended with %v", p.ProcessState)
	}
}

func TestReadingShowsProgress(t *testing.T) {
	p := newProcess(t, "info -")
	stdin, err := p.StdinPipe()
	if err != nil {
		t.Fatal(err)
	}
	screen := p.startOnTerminal()
	if _, err := stdin.Write([]byte(fixtures["A.mtx"])); err != nil {
		t.Fatal(err)
	}
	screen.await("reading standard input")
	if err := stdin.Close(); err != nil {
		t.Fatal(err)
	}
	screen.await("4×2")
	p.finish(exitOK)
}

func TestPipeIsSilent(t *testing.T) {
	var stdout, stderr strings.Builder
	p := newProcess(t, endless+" --timeout 250ms --json")
	p.Stdout, p.Stderr = &stdout, &stderr
	p.start()
	p.finish(exitStoppedShort)
	if got := decode[summary](t, stdout.String()); got.Status != "timeout" || got.Seconds < 0.25 || stderr.Len() > 0 {
		t.Errorf("got %+v and %q", got, stderr.String())
	}

	p = newProcess(t, endless+" --timeout 250ms")
	p.Stdout = &stdout
	screen := p.startOnTerminal()
	p.finish(exitStoppedShort)
	if screen.read(); len(screen.shown) > 0 {
		t.Errorf("the terminal shows %q", screen.shown)
	}
}

func TestForcedBackend(t *testing.T) {
	for _, line := range []string{"info", "solve gallery:randn:9x2 --exact ones"} {
		for backend, want := range map[string]struct {
			code int
			text string
		}{"go": {exitOK, `"backend":"go"`}, "sse9": {exitUsage, "KACZMARZ_BACKEND=sse9"}} {
			var output strings.Builder
			p := newProcess(t, line+" --json")
			p.Env, p.Stdout, p.Stderr = append(p.Env, "KACZMARZ_BACKEND="+backend), &output, &output
			p.start()
			if p.finish(want.code); !strings.Contains(output.String(), want.text) {
				t.Errorf("%s on %s: got %q", line, backend, output.String())
			}
		}
	}
}
