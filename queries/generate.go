// Package queries holds the SQL from which sqlc generates package db. It has no API.
package queries

//go:generate go run github.com/sqlc-dev/sqlc/cmd/sqlc@v1.31.1 generate -f ../sqlc.yaml
