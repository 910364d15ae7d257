// Package gormmodernc opens GORM on modernc.org/sqlite. It stands apart from
// gormnotes, whose tests link another driver of the same name.
package gormmodernc

import (
	"gorm.io/driver/sqlite"
	"gorm.io/gorm"
	_ "modernc.org/sqlite" // registers "sqlite"
)

// Open opens a DSN of modernc.org/sqlite.
func Open(dsn string) (*gorm.DB, error) {
	return gorm.Open(sqlite.New(sqlite.Config{DriverName: "sqlite", DSN: dsn}), &gorm.Config{})
}
