// This program panics before main: both imports register the driver "sqlite".
package main

import (
	_ "github.com/glebarez/sqlite"
	_ "modernc.org/sqlite"
)

func main() {}
