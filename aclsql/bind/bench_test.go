package bind_test

import (
	"database/sql"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// compare reports the median of the ratios of two kinds of transaction, which take turns.
func compare(b *testing.B, bound, plain acltest.Env, onBound, onPlain func(*sql.Tx, int)) {
	var ratios, times []float64
	timed := func(e acltest.Env, work func(*sql.Tx, int)) float64 {
		start := time.Now()
		tx, err := e.DB.BeginTx(b.Context(), nil)
		must(b, err)
		work(tx, len(ratios))
		must(b, tx.Commit())
		return float64(time.Since(start))
	}
	for b.Loop() {
		took := timed(bound, onBound)
		times, ratios = append(times, took), append(ratios, took/timed(plain, onPlain))
	}
	slices.Sort(ratios)
	slices.Sort(times)
	b.ReportMetric(ratios[len(ratios)/2], "x-unbound")
	b.ReportMetric(times[len(times)/2], "ns/op")
}

// BenchmarkWrite sets writes to a bound table of 100,000 documents against the same without bindings.
func BenchmarkWrite(b *testing.B) {
	bound, plain := withDocs(b, acltest.Fast, 100_000), withDocs(b, acltest.Fast, 100_000)
	apply(b, bound, bindings, bind.Options{})
	apply(b, plain, bindings, bind.Options{})
	must(b, errOf(bind.Unbind(b.Context(), plain.DB, bind.KeepRows, bind.Options{})))
	plain.ACL = acltest.NewACL(b, plain.DB) // one that has seen this schema
	for _, how := range []string{"prepared", "unprepared"} {
		statement := func(e acltest.Env, query string) func(*sql.Tx, int) int64 {
			stmt, err := e.DB.PrepareContext(b.Context(), query)
			must(b, err)
			b.Cleanup(func() { _ = stmt.Close() })
			return func(tx *sql.Tx, i int) int64 {
				var result sql.Result
				if how == "prepared" {
					result, err = tx.StmtContext(b.Context(), stmt).ExecContext(b.Context(), 1+i*31%5000) //nolint:sqlclosecheck // it closes with tx
				} else {
					result, err = tx.ExecContext(b.Context(), query, 1+i*31%5000)
				}
				must(b, err)
				id, err := result.LastInsertId()
				must(b, err)
				return id
			}
		}
		b.Run("insert/"+how, func(b *testing.B) {
			const query = "INSERT INTO docs (folder_id, author_id, status, title) VALUES (?1, ?1, 'draft', 'New')"
			onBound, onPlain := statement(bound, query), statement(plain, query)
			compare(b, bound, plain, func(tx *sql.Tx, i int) { onBound(tx, i) }, func(tx *sql.Tx, i int) {
				doc, n, acl := fmt.Sprint("doc/", onPlain(tx, i)), strconv.Itoa(1+i*31%5000), plain.ACL.WithTx(tx)
				must(b, acl.AddResource(b.Context(), doc, "folder/"+n))
				must(b, acl.Allow(b.Context(), "user/"+n, doc, "editor"))
			})
		})
		b.Run("unrelated update/"+how, func(b *testing.B) {
			const query = "UPDATE docs SET title = random() WHERE id = ?"
			onBound, onPlain := statement(bound, query), statement(plain, query)
			compare(b, bound, plain, func(tx *sql.Tx, i int) { onBound(tx, i) }, func(tx *sql.Tx, i int) { onPlain(tx, i) })
		})
	}
	b.Run("binding again", func(b *testing.B) {
		for b.Loop() {
			apply(b, bound, bindings, bind.Options{})
		}
	})
}

// BenchmarkFirstBind binds documents that each give a resource and a rule. It
// reports the growth in time from the size before, and on Linux the peak memory of the process.
func BenchmarkFirstBind(b *testing.B) {
	var before time.Duration
	for _, n := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				b.StopTimer()
				e := withDocs(b, acltest.Fast, n)
				bytes := func(tables string) float64 {
					var sum float64
					must(b, e.DB.QueryRowContext(b.Context(), "SELECT total(pgsize) FROM dbstat WHERE name GLOB ?", tables).Scan(&sum))
					return sum / float64(n)
				}
				start := time.Now()
				b.StartTimer()
				apply(b, e, bindings, bind.Options{})
				b.StopTimer()
				took := time.Since(start)
				if before > 0 {
					b.ReportMetric(float64(took)/float64(before), "growth")
				}
				before = took
				b.ReportMetric(bytes("*acl_*"), "B/row")
				b.ReportMetric(bytes("acl_internal_bound_*"), "claim-B/row")
				b.StartTimer()
			}
			status, _ := os.ReadFile("/proc/self/status")
			if peak := regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status); peak != nil {
				kB, err := strconv.ParseFloat(string(peak[1]), 64)
				must(b, err)
				b.ReportMetric(kB/1000, "peak-MB")
			}
		})
	}
}

// BenchmarkInPlace sets a table of 1,000,000 documents that is read in place against the same unbound.
func BenchmarkInPlace(b *testing.B) {
	bound, plain := withDocs(b, acltest.Fast, 1_000_000), withDocs(b, acltest.Fast, 1_000_000)
	others, _, _ := strings.Cut(bindings, "  - table: docs")
	apply(b, plain, others, bind.Options{})
	b.Run("bind", func(b *testing.B) {
		pages := func() (n float64) {
			must(b, bound.DB.QueryRowContext(b.Context(), "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size").Scan(&n))
			return n
		}
		for b.Loop() {
			b.StopTimer()
			apply(b, bound, others, bind.Options{})
			before := pages()
			b.StartTimer()
			apply(b, bound, inPlace, bind.Options{})
			b.ReportMetric(pages()-before, "B-added")
		}
	})
	apply(b, bound, inPlace, bind.Options{})
	for _, write := range [][2]string{
		{"insert", "INSERT INTO docs (folder_id, author_id, status, title) VALUES (?1, ?1, 'draft', 'New')"},
		{"update", "UPDATE docs SET folder_id = folder_id, author_id = author_id, status = status, title = title WHERE id = ?"},
	} {
		exec := func(tx *sql.Tx, i int) { acltest.Exec(b, tx, write[1], 1+i*31%5000) }
		b.Run(write[0], func(b *testing.B) { compare(b, bound, plain, exec, exec) })
	}
}
