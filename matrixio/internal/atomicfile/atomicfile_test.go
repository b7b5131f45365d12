package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestFileThatCannotBeReplaced(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "x")
	if err := os.WriteFile(path, []byte("the old content"), 0o600); err != nil {
		t.Fatal(err)
	}
	write := func(w io.Writer) error {
		_, err := io.WriteString(w, "new")
		return err
	}
	busy := errors.New("device or resource busy") // as renaming onto a bind mount gives
	err := replace(path, write, func(_, _ string) error { return busy })
	content, _ := os.ReadFile(path)
	if files, _ := os.ReadDir(dir); err != nil || string(content) != "new" || len(files) != 1 {
		t.Errorf("got the error %v, the content %q and the files %v", err, content, files)
	}

	// Where overwriting fails too, the content is not lost.
	err = replace(path, write, func(_, to string) error { return errors.Join(busy, os.Remove(to)) })
	if err == nil {
		t.Fatal("there is no error")
	}
	_, draft, _ := strings.Cut(err.Error(), "the new content is in ")
	if content, _ := os.ReadFile(draft); string(content) != "new" {
		t.Errorf("%v: that holds %q", err, content)
	}
}
