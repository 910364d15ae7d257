//go:build !race

package acltest

// race reports whether the race detector is on, under which SQLite is some twenty times slower.
const race = false
