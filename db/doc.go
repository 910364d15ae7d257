// Package db is sqlc's output for the SQL in queries/. It is an implementation
// detail of package aclsql and may change in any release.
package db
