//go:build !race

package kernel

func reads[E any]([]E)  {}
func writes[E any]([]E) {}
