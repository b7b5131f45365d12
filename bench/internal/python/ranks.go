package python

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"time"

	"github.com/kaczmarz/kaczmarz/bench/internal/problem"
)

// Share writes a dense system where SolveOnRanks finds it, until Close.
func (p *Process) Share(a *problem.Matrix, b []float64) error {
	return errors.Join(
		os.WriteFile(filepath.Join(p.folder, "a"), bytesOf(a.Values), 0o600),
		os.WriteFile(filepath.Join(p.folder, "b"), bytesOf(b), 0o600))
}

// thisHostOnly keeps Open MPI to shared memory and the loopback interface.
var thisHostOnly = []string{
	"OMPI_MCA_plm=isolated", "OMPI_MCA_pml=ob1", "OMPI_MCA_osc=sm", "OMPI_MCA_btl=self,vader",
	"OMPI_MCA_btl_vader_single_copy_mechanism=none", "OMPI_MCA_oob_tcp_if_include=lo", "PMIX_MCA_ptl_tcp_if_include=lo",
}

// SolveOnRanks solves the shared system, which has so many columns, in new
// processes of one thread each. It returns x and the time of the solve alone.
func (p *Process) SolveOnRanks(ctx context.Context, ranks, cols int) ([]float64, time.Duration, error) {
	cmd := exec.CommandContext(ctx, "mpirun", "--bind-to", "none", "--oversubscribe", "-np", strconv.Itoa(ranks),
		p.cmd.Path, "-m", "mpi4py", filepath.Join(p.folder, "ranks.py"), p.folder, strconv.Itoa(cols))
	var complaint bytes.Buffer
	cmd.Env, cmd.Stderr = append(withThreads(1), thisHostOnly...), &complaint
	output, err := cmd.Output()
	if err != nil {
		return nil, 0, fmt.Errorf("mpirun: %w: %s", err, bytes.TrimSpace(complaint.Bytes()))
	}
	var r reply
	err = json.Unmarshal(output, &r)
	return r.X, r.Took, err
}
