//go:build purego || !(amd64 || arm64)

package kernel

func supported() []backend { return []backend{pureGo} }
