//go:build cgo

package gormnotes_test

import (
	"testing"

	"gorm.io/driver/sqlite"
)

func TestOnMattn(t *testing.T) {
	run(t, sqlite.Open, "_busy_timeout=20000&_journal_mode=WAL&_txlock=immediate&_sync=OFF")
}

func TestAutoMigrateOnMattn(t *testing.T) { autoMigrate(t, sqlite.Open, "_txlock=immediate&_sync=OFF") }
