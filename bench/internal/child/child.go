// Package child runs a function of this program in a new process. The back end
// and OpenBLAS's core type are fixed when a process starts, and its peak memory
// cannot be reset.
package child

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
)

// Command is the hidden subcommand under which the program serves a Job.
const Command = "child"

// Server is the side of a Job that the new process runs.
type Server interface {
	// Role is the argument after Command that selects the job.
	Role() string
	// Serve answers one request.
	Serve(ctx context.Context, in io.Reader, out io.Writer) error
}

// Job is a function whose argument and result travel as JSON.
type Job[Request, Reply any] struct {
	Name string
	Do   func(context.Context, Request) (Reply, error)
}

// Run calls j.Do in a new process, with the NAME=value settings added to its
// environment.
func (j Job[Request, Reply]) Run(ctx context.Context, request Request, settings ...string) (reply Reply, err error) {
	program, err := os.Executable()
	if err != nil {
		return reply, err
	}
	input, err := json.Marshal(request)
	if err != nil {
		return reply, err
	}
	var complaint bytes.Buffer
	cmd := exec.CommandContext(ctx, program, Command, j.Name)
	cmd.Env, cmd.Stdin, cmd.Stderr = append(os.Environ(), settings...), bytes.NewReader(input), &complaint
	output, err := cmd.Output()
	if err != nil {
		return reply, fmt.Errorf("%s process: %w: %s", j.Name, err, bytes.TrimSpace(complaint.Bytes()))
	}
	err = json.Unmarshal(output, &reply)
	return reply, err
}

// Role implements Server.
func (j Job[Request, Reply]) Role() string { return j.Name }

// Serve implements Server.
func (j Job[Request, Reply]) Serve(ctx context.Context, in io.Reader, out io.Writer) error {
	var request Request
	if err := json.NewDecoder(in).Decode(&request); err != nil {
		return err
	}
	reply, err := j.Do(ctx, request)
	if err != nil {
		return err
	}
	return json.NewEncoder(out).Encode(reply)
}
