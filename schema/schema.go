// Package schema embeds the goose migrations of aclsql.
//
// Most programs call aclsql.Migrate and never import this package.
package schema

import "embed"

//go:generate go run ../aclsql/internal/nextmigration

// FS holds the migrations at its root, numbered from 1 without gaps.
//
//go:embed *.sql
var FS embed.FS
