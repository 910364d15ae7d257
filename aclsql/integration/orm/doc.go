// Package orm has no API. Its folders hold the code of docs/orms.md: one small
// application, written with GORM, with sqlx and with bun.
package orm
