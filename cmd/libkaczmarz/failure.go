//go:build cgo

package main

// #include "kaczmarz.h"
import "C"

import (
	"errors"
	"fmt"
	"runtime/debug"
	"strings"
	"unicode"

	"github.com/kaczmarz/kaczmarz/solvers"
)

// code is what a function of the library returns.
type code = C.int

const (
	codeOK           code = C.KACZMARZ_OK
	codeStoppedShort code = C.KACZMARZ_STOPPED_SHORT
	codeArgument     code = C.KACZMARZ_ERROR_ARGUMENT
	codeOption       code = C.KACZMARZ_ERROR_OPTION
	codeInput        code = C.KACZMARZ_ERROR_INPUT
	codeHandle       code = C.KACZMARZ_ERROR_HANDLE
	codeBusy         code = C.KACZMARZ_ERROR_BUSY
	codeBackend      code = C.KACZMARZ_ERROR_BACKEND
	codeInternal     code = C.KACZMARZ_ERROR_INTERNAL
)

// failure is an error that knows its code.
type failure struct {
	code    code
	message string
}

func (f *failure) Error() string { return f.message }

// Unwrap makes it bad input to the other ranks of a group.
func (f *failure) Unwrap() error { return solvers.ErrInput }

func fail(c code, message string) error { return &failure{c, message} }

func refuseOption(name, format string, args ...any) error {
	return &solvers.OptionError{Option: name, Reason: fmt.Sprintf(format, args...)}
}

// callbackError is the error for what a callback returned, or nil for 0.
func callbackError(name string, returned C.int) error {
	if returned == 0 {
		return nil
	}
	return fail(codeInput, fmt.Sprintf("%s failed: it returned %d", name, returned))
}

// answer does the work of one call from C, and reports how it went.
func answer(report *C.kaczmarz_error, work func() error) code {
	c, message := outcome(work)
	if report != nil {
		putText(report.message[:], message)
	}
	return c
}

// outcome turns the error or the panic of work into a code and a message.
func outcome(work func() error) (c code, message string) {
	defer func() {
		if cause := recover(); cause != nil {
			c, message = codeInternal, fmt.Sprintf("internal error: %v\n%s", cause, debug.Stack())
		}
	}()
	err := work()
	if f, ok := errors.AsType[*failure](err); ok {
		return f.code, err.Error()
	}
	if o, ok := errors.AsType[*solvers.OptionError](err); ok {
		return codeOption, strings.Replace(err.Error(), o.Option+": ", fieldName(o.Option)+": ", 1)
	}
	switch {
	case err == nil:
		return codeOK, ""
	case errors.Is(err, solvers.ErrStoppedShort):
		return codeStoppedShort, err.Error()
	case errors.Is(err, solvers.ErrInput):
		return codeInput, err.Error()
	}
	return codeInternal, err.Error()
}

// fieldName returns the C spelling of a Go option: max_iter for MaxIter, tv for TV.
func fieldName(option string) string {
	var name strings.Builder
	for i, r := range option {
		if i > 0 && unicode.IsUpper(r) && unicode.IsLower(rune(option[i-1])) {
			name.WriteByte('_')
		}
		name.WriteRune(unicode.ToLower(r))
	}
	return name.String()
}

// putText stores s as a C string, cut at a whole character if it is too long.
func putText(to []C.char, s string) {
	s = strings.ToValidUTF8(s[:min(len(s), len(to)-1)], "")
	for i := range len(s) {
		to[i] = C.char(s[i])
	}
	to[len(s)] = 0
}
