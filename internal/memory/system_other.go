//go:build !(linux || windows || darwin || dragonfly || freebsd || netbsd || openbsd)

package memory

func system() int64 { return guess }
