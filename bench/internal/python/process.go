// Package python drives the peers that are written in Python, in one long-lived
// interpreter that times their calls itself.
package python

import (
	"context"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

//go:embed *.py
var scripts embed.FS

// Package is the import name of a peer.
type Package string

// The packages that the benchmarks use.
const (
	SciPy    Package = "scipy"
	Sklearn  Package = "sklearn"
	Skimage  Package = "skimage"
	MPI      Package = "mpi4py"
	Kaczmarz Package = "kaczmarz"
)

var installs = map[Package]string{
	SciPy:    "apt-get install python3-scipy",
	Sklearn:  "apt-get install python3-sklearn",
	Skimage:  "apt-get install python3-skimage",
	MPI:      "apt-get install python3-mpi4py",
	Kaczmarz: "pip install --no-build-isolation ./python",
}

// Process is a running interpreter.
type Process struct {
	folder   string // temporary; it holds the scripts
	cmd      *exec.Cmd
	requests io.WriteCloser
	replies  *json.Decoder
	greeting struct {
		Packages map[Package]string // the versions of those that can be imported
		Cores    []string           // the core type of each OpenBLAS that they loaded
	}
}

// Start runs the interpreter, with so many threads for its BLAS.
func Start(ctx context.Context, interpreter string, threads int) (*Process, error) {
	folder, err := os.MkdirTemp("", "kaczmarz-bench-")
	if err != nil {
		return nil, err
	}
	p := &Process{folder: folder, cmd: exec.CommandContext(ctx, interpreter, filepath.Join(folder, "peer.py"))}
	p.cmd.Env, p.cmd.Stderr = withThreads(threads), os.Stderr
	if err := p.start(); err != nil {
		err = errors.Join(err, os.RemoveAll(folder))
		return nil, fmt.Errorf("%s does not run the peers (%w): apt-get install python3-scipy python3-sklearn, or give --python", interpreter, err)
	}
	return p, nil
}

func withThreads(threads int) []string {
	return append(os.Environ(), "OPENBLAS_NUM_THREADS="+strconv.Itoa(threads), "OMP_NUM_THREADS="+strconv.Itoa(threads))
}

func (p *Process) start() (err error) {
	if err := os.CopyFS(p.folder, scripts); err != nil {
		return err
	}
	if p.requests, err = p.cmd.StdinPipe(); err != nil {
		return err
	}
	output, err := p.cmd.StdoutPipe()
	if err != nil {
		return err
	}
	if err := p.cmd.Start(); err != nil {
		return err
	}
	p.replies = json.NewDecoder(output)
	if err := p.replies.Decode(&p.greeting); err != nil {
		return errors.Join(err, p.Close())
	}
	return nil
}

// Close ends the interpreter and waits for it.
func (p *Process) Close() error {
	return errors.Join(p.requests.Close(), p.cmd.Wait(), os.RemoveAll(p.folder))
}

// Require returns an error that says how to install a package, if one is missing.
func (p *Process) Require(names ...Package) error {
	for _, name := range names {
		if _, ok := p.greeting.Packages[name]; !ok {
			return fmt.Errorf("%s cannot import %s: %s", p.cmd.Path, name, installs[name])
		}
	}
	return nil
}

// String lists the packages and the core type of their OpenBLAS.
func (p *Process) String() string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(p.greeting.Packages)) {
		parts = append(parts, strings.TrimSpace(string(name)+" "+p.greeting.Packages[name]))
	}
	core := strings.Join(p.greeting.Cores, " and ")
	if core == "" {
		core = "unknown"
	}
	return strings.Join(append(parts, "OpenBLAS core type "+core), ", ")
}

// exchange sends a request with the arrays that follow it, and awaits the reply.
func (p *Process) exchange(r request, arrays ...[]byte) (answer reply, err error) {
	err = json.NewEncoder(p.requests).Encode(r)
	for _, array := range arrays {
		if err == nil {
			_, err = p.requests.Write(array)
		}
	}
	if err == nil {
		err = p.replies.Decode(&answer)
	}
	if err == nil && answer.Error != "" {
		err = errors.New(answer.Error)
	}
	if err != nil {
		return reply{}, fmt.Errorf("python: %s: %w", r.Op, err)
	}
	return answer, nil
}
