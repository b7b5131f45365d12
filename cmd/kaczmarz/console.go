package main

import (
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode"

	"golang.org/x/term"

	"github.com/kaczmarz/kaczmarz/cmd/kaczmarz/internal/progress"
)

// console is the standard streams of one run.
type console struct {
	in       io.Reader
	out, err io.Writer
	terminal *progress.Terminal // nil where no progress is to be shown
}

// processConsole shows progress if standard error is a terminal, unless
// standard output feeds another program, which may be using that terminal.
func processConsole() *console {
	c := &console{in: os.Stdin, out: os.Stdout, err: os.Stderr}
	fd := int(os.Stderr.Fd())
	if info, err := os.Stdout.Stat(); err != nil || info.Mode()&(fs.ModeNamedPipe|fs.ModeSocket) != 0 || !term.IsTerminal(fd) {
		return c
	}
	c.terminal = &progress.Terminal{Out: os.Stderr, Width: func() int {
		if width, _, err := term.GetSize(fd); err == nil && width > 0 {
			return width
		}
		return 80
	}}
	return c
}

// printable replaces the control characters, which a terminal would obey, in
// text that comes from a file.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}
