// Package apps has only tests: whole applications, bound as they are and compared with their own answers.
package apps
