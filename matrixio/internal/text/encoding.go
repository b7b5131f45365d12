// Package text reads lines and numbers for the text formats, whatever the
// encoding and line ending, and writes numbers so that they read back exactly.
package text

import (
	"bufio"
	"bytes"
	"io"
	"iter"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Decode returns the text of r in an encoding that agrees with ASCII. UTF-16 and
// UTF-32 become UTF-8; the rest passes unchanged, to be settled by [String].
func Decode(r *bufio.Reader) io.Reader {
	head, _ := r.Peek(4) // a failed read comes up again at the next one
	if len(head) < 4 {
		return r
	}
	var wide encoding.Encoding
	switch {
	case string(head) == "\xff\xfe\x00\x00" || string(head) == "\x00\x00\xfe\xff":
		wide = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case string(head[:2]) == "\xff\xfe" || isASCII(head[0]) && head[1] == 0 && isASCII(head[2]) && head[3] == 0:
		wide = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case string(head[:2]) == "\xfe\xff" || head[0] == 0 && isASCII(head[1]) && head[2] == 0 && isASCII(head[3]):
		wide = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	default:
		return r
	}
	return wide.NewDecoder().Reader(r)
}

func isASCII(c byte) bool { return c >= '\t' && c < utf8.RuneSelf }

// String returns s as UTF-8, reading it as Windows-1252 if it is not that already.
func String(s []byte) string {
	if utf8.Valid(s) {
		return string(s)
	}
	runes := make([]rune, len(s))
	for k, c := range s {
		runes[k] = charmap.Windows1252.DecodeByte(c)
	}
	return string(runes)
}

// Quote returns s in a form fit for a message: quoted, escaped and short.
func Quote(s []byte) string {
	const most = 40
	runes := []rune(String(s[:min(len(s), 4*most)]))
	if len(runes) > most {
		runes = append(runes[:most], '…')
	}
	return strconv.Quote(string(runes))
}

// Plain replaces typographic spaces and minus signs, and full-width characters,
// with those of ASCII, and returns UTF-8. It returns s itself if that is ASCII.
func Plain(s []byte) []byte {
	for _, c := range s {
		if c >= utf8.RuneSelf {
			return bytes.Map(plainRune, []byte(String(s)))
		}
	}
	return s
}

func plainRune(r rune) rune {
	switch r {
	case '\u00a0', '\u2007', '\u2009', '\u202f', '\u3000':
		return ' '
	case '\u2212':
		return '-'
	case '\u200b', '\ufeff':
		return -1
	}
	if '！' <= r && r <= '～' {
		return r - '！' + '!'
	}
	return r
}

// Name returns s as the name of a variable or a column: UTF-8, trimmed, and with
// spaces for control characters, so that it is safe to print.
func Name(s []byte) string {
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		if r < ' ' || 0x7f <= r && r < 0xa0 {
			return ' '
		}
		return r
	}, String(s)))
}

// HeadLines returns the lines at the start of a text that are not empty, for
// recognising its format. The last may be incomplete.
func HeadLines(head []byte) iter.Seq[[]byte] {
	return bytes.FieldsFuncSeq(head, func(r rune) bool { return r == '\n' || r == '\r' })
}
