//go:build race

package acltest

// race reports whether the race detector is on, under which the tests are several times slower.
const race = true
