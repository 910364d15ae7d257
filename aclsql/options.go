package aclsql

import (
	"database/sql"
	"errors"
	"fmt"
)

// Option configures [New].
type Option func(*config) error

type config struct {
	assertions map[string]Assertion
	declared   declared
	cacheSize  int
	readers    *sql.DB
	log        decisionLog
}

// WithAssertion registers fn under the name by which rules refer to it.
func WithAssertion(name string, fn Assertion) Option {
	return func(c *config) error {
		if err := checkName("assertion", name); err != nil {
			return err
		}
		if fn == nil {
			return fmt.Errorf("assertion %q: the function is nil", name)
		}
		if c.assertions[name] != nil {
			return &NameError{Name: name, Err: ErrExists, kind: "assertion"}
		}
		c.assertions[name] = fn
		return nil
	}
}

// WithCacheSize bounds the memory, in bytes, for cached ancestors of roles and
// resources, and contents of bundles. The default is 32 MiB. Size affects speed and never an answer;
// 0 turns the cache off.
func WithCacheSize(bytes int) Option {
	return func(c *config) error {
		if bytes < 0 {
			return fmt.Errorf("cache size %d is negative", bytes)
		}
		c.cacheSize = bytes
		return nil
	}
}

// WithReaders sends checks, listings and other reads to a second pool on the
// same database, so that they do not wait for the one connection of a writing
// pool. Writes use the pool given to [New]. [ACL.WithTx] takes a transaction of either.
func WithReaders(db *sql.DB) Option {
	return func(c *config) error {
		if c.readers = db; db == nil {
			return errors.New("the pool of readers is nil")
		}
		return nil
	}
}
