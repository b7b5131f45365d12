// Kaczmarz solves large linear systems, least-squares problems and ridge
// regressions by row-action methods.
//
// Usage:
//
//	kaczmarz solve A [B]            Ax = b, or min ‖Ax − b‖
//	kaczmarz ridge A [B] --tau T    min ‖Ax − b‖² + τ‖x‖²
//	kaczmarz info [A]               the processor and back end; a matrix's shape, type and row norms
//	kaczmarz convert A OUT          between formats, by OUT's extension
//
// Each command explains its flags under --help, and docs/cli.md is the manual.
package main

import (
	"context"
	"os"
)

func main() { os.Exit(execute(context.Background(), os.Args[1:], processConsole())) }
