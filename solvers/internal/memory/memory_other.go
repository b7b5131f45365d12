//go:build !linux

package memory

func system() int64 { return guess }
