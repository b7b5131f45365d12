package matrixio

import (
	"archive/tar"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/klauspost/compress/zip"

	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/budget"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/npy"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/packed"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/text"
)

func isTar(head []byte) bool {
	const magicAt = 257
	return len(head) > magicAt &&
		(bytes.HasPrefix(head[magicAt:], []byte("ustar\x00")) || bytes.HasPrefix(head[magicAt:], []byte("ustar  \x00")))
}

func isZip(head []byte) bool {
	return bytes.HasPrefix(head, []byte("PK\x03\x04")) || bytes.HasPrefix(head, []byte("PK\x05\x06"))
}

func (d decoder) tar(r io.Reader) (content, error) {
	var found members
	archive := tar.NewReader(r)
	for place := "the first member"; ; {
		h, err := archive.Next()
		switch {
		case errors.Is(err, io.EOF):
			return found.content("tar"), nil
		case errors.Is(err, io.ErrUnexpectedEOF):
			return content{}, fmt.Errorf("the archive is cut off in or after %s", place)
		case err != nil:
			return content{}, fmt.Errorf("in or after %s: %w", place, err)
		case h.Typeflag != tar.TypeReg || isHidden(h.Name):
			continue
		}
		place = text.Quote([]byte(h.Name))
		c, err := d.member().stream(archive)
		if err := found.add(d.b, h.Name, c, err); err != nil {
			return content{}, err
		}
	}
}

// zipStream holds the archive in memory, since its index is at the end.
func (d decoder) zipStream(r io.Reader) (content, error) {
	var pile budget.Pile[byte]
	buf := make([]byte, bufferSize)
	for ended := false; !ended; {
		n, err := r.Read(buf)
		if ended = errors.Is(err, io.EOF); err != nil && !ended {
			return content{}, err
		}
		if err := pile.AddAll(d.b, buf[:n]); err != nil {
			return content{}, err
		}
	}
	whole, err := pile.Drain(d.b)
	if err != nil {
		return content{}, err
	}
	defer budget.Free(d.b, whole)
	return d.zip(bytes.NewReader(whole), int64(len(whole)))
}

func (d decoder) zip(r io.ReaderAt, size int64) (content, error) {
	archive, err := zip.NewReader(r, size)
	if err != nil {
		return content{}, cmp.Or(d.b.Failure(), fmt.Errorf("the index at the end of the archive is cut off or damaged: %w", err))
	}
	var names []string
	for _, member := range archive.File {
		names = append(names, member.Name)
	}
	open := func(k int) (io.Reader, error) {
		if k < 0 {
			return nil, errors.New("the archive has no such member")
		}
		member, err := archive.File[k].Open() // holds nothing that needs closing
		return d.b.Inflated(member), err
	}
	if slices.Contains(names, "[Content_Types].xml") || slices.Contains(names, "META-INF/manifest.xml") {
		return content{}, errSpreadsheet
	}
	if npy.IsSparse(names) {
		a, err := npy.ReadSparse(d.b, names, func(name string) (io.Reader, error) { return open(slices.Index(names, name)) })
		return single("SciPy sparse .npz", a, err)
	}
	var found members
	for k, name := range names {
		if strings.HasSuffix(name, "/") || isHidden(name) {
			continue
		}
		var c content
		member, err := open(k)
		if err == nil {
			c, err = d.member().stream(member)
		}
		if err == nil {
			err = packed.Drain(member)
		}
		if err := found.add(d.b, name, c, err); err != nil {
			return content{}, err
		}
	}
	c := found.content("zip")
	if c.format == "NumPy .npy, zip" {
		c.format = "NumPy .npz"
	}
	return c, nil
}

// isHidden reports whether a member is one of the dot files that macOS and others add.
func isHidden(name string) bool { return strings.HasPrefix(path.Base(name), ".") }

// members collects the variables of an archive.
type members struct {
	format string // of the first member that could be read
	paths  []string
	arrays [][]array.Array // for each path
	count  int
}

// add records a member's content, or err as the reason why it has none. It returns
// only errors that concern the whole archive.
func (m *members) add(b *budget.Budget, name string, c content, err error) error {
	name = text.Name([]byte(name[:min(len(name), array.MaxName)]))
	if b.Failure() != nil || errors.Is(err, budget.ErrLimit) {
		return fmt.Errorf("%s: %w", name, cmp.Or(err, b.Failure()))
	}
	if err != nil {
		c.arrays = []array.Array{{Err: err}}
	} else if m.format == "" {
		m.format = c.format + ", "
	}
	if m.count += max(1, len(c.arrays)); m.count > array.MaxVariables {
		return array.ErrTooMany
	}
	m.paths, m.arrays = append(m.paths, name), append(m.arrays, c.arrays)
	return nil
}

// content names each variable after its member: by the stem of its path or, where
// members share a stem, the whole path. Variables with names of their own become
// its fields.
func (m *members) content(container string) content {
	uses := map[string]int{}
	for _, name := range m.paths {
		uses[stem(name)]++
	}
	c := content{format: m.format + container}
	for k, name := range m.paths {
		if uses[stem(name)] == 1 {
			name = stem(name)
		}
		for _, a := range m.arrays[k] {
			a.Name = strings.TrimSuffix(name+"."+a.Name, ".")
			c.arrays = append(c.arrays, a)
		}
	}
	return c
}

// stem returns a path without its folder and extension: A for dir/A.mtx.gz.
func stem(name string) string {
	name = path.Base(name)
	for _, c := range compressions {
		name = strings.TrimSuffix(name, c.extension)
	}
	return strings.TrimSuffix(name, path.Ext(name))
}
