// Package integration tests aclsql with what the library must not depend on:
// other drivers, a browser, goose, LiteFS, Litestream and the go command. It has
// no API. Its folders hold samples to copy: orm, for GORM, sqlx and bun; litefs,
// for a LiteFS replica; and replica, a reader for a Litestream follower.
package integration
