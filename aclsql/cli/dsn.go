package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
)

// dsn says how to open a database so that no file is left beside it.
func (a *app) dsn(path string, header []byte, mode openMode) (string, error) {
	query := url.Values{"mode": {[]string{"ro", "rw", "rwc"}[mode]}, "_pragma": {"busy_timeout(10000)"}}
	query.Add("_pragma", "foreign_keys(1)") // the application may have some on our tables

	// To read a WAL database that nobody has open, SQLite makes two files beside
	// it, and only a connection that can write removes them again.
	const walFormat = 2
	if target, err := filepath.EvalSymlinks(path); err == nil && len(header) > 18 && header[18] == walFormat && !hasLog(target) {
		switch err := writable(target); {
		case err == nil && mode == reading:
			query.Set("mode", "rw")
			query.Add("_pragma", "query_only(1)")
		case err == nil:
		case mode != reading:
			return "", err
		case a.serving:
			return "", fmt.Errorf("%s is in WAL mode and you cannot write to it, so keeping it open could lock its owner out: run this as the owner", path)
		default:
			// Those files would be ours, and would lock the owner out. So read with no lock, and look afterwards.
			query.Set("immutable", "1")
			if a.unchanged, err = watch(target); err != nil {
				return "", err
			}
		}
	}
	return fileDSN(path, query)
}

func fileDSN(path string, query url.Values) (string, error) {
	abs, err := filepath.Abs(path)
	dsn := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(abs), "/"), RawQuery: query.Encode()}
	return dsn.String(), err
}

func hasLog(path string) bool {
	_, err := os.Stat(path + "-wal")
	return !errors.Is(err, fs.ErrNotExist)
}

func writable(path string) error {
	f, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	return f.Close()
}

// watch returns a check that nobody has written to a WAL database since now.
func watch(path string) (func() error, error) {
	before, err := os.Stat(path)
	return func() error {
		logged := hasLog(path) // first, since a log that has gone is in the file
		if now, err := os.Stat(path); err != nil || logged || !now.ModTime().Equal(before.ModTime()) || now.Size() != before.Size() {
			return fmt.Errorf("%s changed while it was being read, so the answer may be wrong: run the command again", path)
		}
		return nil
	}, err
}
