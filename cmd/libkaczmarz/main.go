//go:build cgo

// Libkaczmarz is the solvers as a shared library for C and C++:
//
//	go build -buildmode=c-shared -o libkaczmarz.so ./cmd/libkaczmarz
//
// Its interface is kaczmarz.h in this folder, not the header that the Go tool
// writes beside the library. The program in testdata tests it.
package main

// #cgo unix LDFLAGS: -lm
// #include "host.h"
import "C"

// Every package that this one imports has been initialised by now.
func init() { C.host_started() }

// main is required by the build mode, and never runs.
func main() {}
