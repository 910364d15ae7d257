package inspector

import (
	"bytes"
	"encoding/csv"
	"net/http"
	"regexp"
	"strings"
	"time"
	"unicode"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
)

// download is a whole file, so that a failure is never half of one with status 200.
type download []byte

func (d download) send(w http.ResponseWriter) {
	w.Header().Set("Content-Type", "text/csv; charset=utf-8")
	w.Header().Set("Content-Disposition", `attachment; filename="who-can.csv"`)
	if bytes.ContainsFunc(d, func(r rune) bool { return r > unicode.MaxASCII }) {
		_, _ = w.Write([]byte("\ufeff")) // without it, Excel reads UTF-8 as a code page
	}
	_, _ = w.Write(d)
}

// whoCan has a row for each role that has a privilege on a resource, or may have it.
func (p *page) whoCan(resource, privilege string) (download, error) {
	in, err := p.acl.Reach(p.ctx, resource, privilege, p.now)
	if err != nil {
		return nil, err
	}
	roles, err := p.acl.Best().AllowedRoles(p.ctx, resource, privilege, aclsql.Page{})
	if err != nil {
		return nil, err
	}
	roles = access.PageOfNames(roles, aclsql.Page{}, access.Containing(strings.TrimSpace(p.query.Get("who"))))
	cells, err := p.cells(roles, []string{resource}, privilege)
	if err != nil {
		return nil, err
	}
	rows := [][]string{{"role", "resource", "privilege", "answer",
		"rule_effect", "rule_role", "rule_resource", "rule_privilege", "rule_assertion", "rule_until", "rule_table"}}
	from := tables{}
	for _, c := range cells {
		if !c.mayAllow() {
			continue
		}
		r, until := *c.Rule, ""
		if err := from.add(p, access.KeyOf(r)); err != nil {
			return nil, err
		}
		if end := in.Times.OfRule(r); !end.IsZero() {
			until = end.Format(time.RFC3339)
		}
		row := []string{c.Role, resource, privilege, string(c.Verdict), string(r.Effect), r.Role, r.Resource, r.Privilege, r.Assertion, until, from.OfRule(r)}
		for i := range row {
			row[i] = formulaStart.ReplaceAllString(row[i], "$1'$2")
		}
		rows = append(rows, row)
	}
	var file bytes.Buffer
	err = csv.NewWriter(&file).WriteAll(rows)
	return file.Bytes(), err
}

// formulaStart finds where a spreadsheet could start a formula. That is also after a semicolon or
// a comma, since one that is set to another separator does not see our quotes where they stand.
var formulaStart = regexp.MustCompile(`(^|[;,\t\r\n])([\s\pZ\p{Cf}"]*[-=+@－＝＋＠])`)
