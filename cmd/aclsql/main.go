// Command aclsql edits, checks and inspects an aclsql policy in an SQLite
// database or a policy file. Run "aclsql help" for its commands.
package main

import (
	"os"

	"github.com/aclsql/acl/aclsql/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:])) }
