// Package litefs is a sample: it keeps a program on a LiteFS replica from
// answering out of an old policy, and makes its checks fast. Its tests run real
// nodes with the configuration in docs/replicas.md.
package litefs

import (
	"errors"
	"os"
	"path/filepath"
	"time"
)

// ErrBehind is the error of a replica that may have missed changes for too long.
var ErrBehind = errors.New("the replica is too far behind the primary")

// CheckLag fails unless the node mounted at dir has all that the primary
// committed up to maxLag ago. An idle primary is heard from once a second, so
// maxLag must be several seconds.
func CheckLag(dir string, maxLag time.Duration) error {
	heard, err := lastHeard(dir)
	if err == nil && time.Since(heard) > maxLag {
		return ErrBehind
	}
	return err
}

// lastHeard is the primary's time in the last change or heartbeat that the node
// has applied. It is now on the primary, and 1970 until a replica has caught up
// after its start. The file .primary is no use here: it stays when the primary hangs.
func lastHeard(dir string) (time.Time, error) {
	info, err := os.Stat(filepath.Join(dir, ".lag"))
	if err != nil {
		return time.Time{}, err
	}
	return info.ModTime(), nil
}
