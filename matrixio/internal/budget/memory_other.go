//go:build !linux

package budget

func machineMemory() int64 { return addressable }
