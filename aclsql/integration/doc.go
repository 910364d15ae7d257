// Package integration tests aclsql with what the library must not depend on:
// other drivers, a browser, goose and the go command. It has no API. Its folders
// hold two samples to copy: notes, a host application, and replica, a reader
// for a Litestream follower.
package integration
