package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/schema"
)

func (a *app) schemaCmd() *cobra.Command {
	var (
		dir    string
		upOnly bool
	)
	cmd := a.withArgs(&cobra.Command{
		Use:   "schema",
		Short: "Print the migrations, or add them to your own goose folder",
		Long: `Print the aclsql migrations as one goose file, or with --dir add those that a
goose folder lacks, numbered after its own. After upgrading aclsql, run it with
--dir again and then goose. To mend a database, use 'aclsql migrate --repair'.`,
		Example: `  aclsql schema --dir migrations && goose -dir migrations sqlite3 app.db up
  aclsql schema --up | sqlite3 app.db`,
	})
	cmd.Flags().StringVar(&dir, "dir", "", "write the missing migrations into this `FOLDER`")
	cmd.Flags().BoolVar(&upOnly, "up", false, "print plain SQL that only migrates up")
	cmd.MarkFlagsMutuallyExclusive("dir", "up")
	cmd.RunE = func(*cobra.Command, []string) error {
		all, err := migrations()
		if err != nil {
			return err
		}
		if dir != "" {
			return a.addMigrations(dir, all)
		}
		up, down, _ := strings.Cut(gooseFile(all...), gooseDown)
		if a.printf("%s", up); !upOnly {
			a.printf("%s", hideDown+gooseDown+down+"-- */\n")
		}
		return nil
	}
	return cmd
}

const gooseUp, gooseDown = "-- +goose Up\n", "-- +goose Down\n"

// hideDown opens a comment, so that a client which is given the whole text does
// not go on to drop the policy. goose sends the two halves apart, and so runs both.
// sqlc cannot read an open comment, but stops at the first line, which is dbmate's.
const hideDown = `-- migrate:down
-- +goose StatementBegin
SELECT 1 WHERE 0 /* From here on is for goose alone. To any other client it is one comment.
-- +goose StatementEnd
`

type migration struct{ name, up, down string }

// marker is how a later run recognises the migration, whatever its file is called.
func (m migration) marker() string { return "-- aclsql migration " + m.name }

func migrations() (all []migration, err error) {
	names, err := fs.Glob(schema.FS, "*.sql")
	for _, name := range names {
		text, err := fs.ReadFile(schema.FS, name)
		if err != nil {
			return nil, err
		}
		up, down, _ := strings.Cut(strings.Replace(string(text), gooseUp, "", 1), gooseDown)
		all = append(all, migration{name, up, down})
	}
	return all, err
}

func gooseFile(all ...migration) string {
	var b strings.Builder
	b.WriteString(gooseUp)
	for _, m := range all {
		b.WriteString(m.marker() + "\n" + m.up)
	}
	b.WriteString(gooseDown)
	for _, m := range slices.Backward(all) {
		b.WriteString(m.down)
	}
	return b.String()
}

func (a *app) addMigrations(dir string, missing []migration) error {
	if err := os.MkdirAll(dir, 0o755); err != nil { //nolint:gosec // source files
		return err
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	last, width := int64(0), 5
	for _, e := range entries {
		prefix, _, _ := strings.Cut(e.Name(), "_")
		version, err := strconv.ParseInt(prefix, 10, 64)
		if ext := filepath.Ext(e.Name()); err != nil || ext != ".sql" && ext != ".go" {
			continue
		}
		if version > last {
			last, width = version, len(prefix)
		}
		text, err := os.ReadFile(filepath.Join(dir, e.Name()))
		if err != nil {
			return err
		}
		missing = slices.DeleteFunc(missing, func(m migration) bool {
			_, title, _ := strings.Cut(m.name, "_")
			ours, _ := fs.ReadFile(schema.FS, m.name)
			return strings.Contains(string(text), m.marker()) || strings.HasSuffix(e.Name(), title) && string(text) == string(ours)
		})
	}
	// goose numbers either in sequence or by the time.
	const timestamp = "20060102150405"
	if now, _ := strconv.ParseInt(time.Now().UTC().Format(timestamp), 10, 64); width == len(timestamp) {
		last = max(last, now-1)
	}

	var written []string
	for i, m := range missing {
		_, title, _ := strings.Cut(m.name, "_")
		path := filepath.Join(dir, fmt.Sprintf("%0*d_aclsql_%s", width, last+1+int64(i), title))
		written = append(written, path)
		if err := os.WriteFile(path, []byte(gooseFile(m)), 0o644); err != nil { //nolint:gosec // source files
			for _, path := range written {
				err = errors.Join(err, os.Remove(path))
			}
			return err
		}
	}
	for _, path := range written {
		a.printf("%s\n", harmless(path))
	}
	if len(written) == 0 {
		a.note("%s has all the aclsql migrations", dir)
	}
	return nil
}
