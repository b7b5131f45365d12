package number

// Instance returns the one of instances that is an I, which some must be.
//
// Go compiles generic code anew in every package that can reach it. Large code is therefore
// instantiated once for each type, in a variable of its own package, and reached only through
// the interface I.
func Instance[I any](instances []any) I {
	for _, instance := range instances {
		if found, ok := instance.(I); ok {
			return found
		}
	}
	panic("number: no instance for this type")
}
