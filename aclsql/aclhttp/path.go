package aclhttp

import (
	"fmt"
	"net/http"
	"strings"

	"github.com/aclsql/acl/aclsql"
)

// Path returns the path of a request as its resource, for a [Resolver] that
// guards a whole [http.ServeMux]. It refuses an encoded slash with
// [aclsql.ErrInvalidName]: a mux takes "a%2Fb" for one name, where a check would see two.
func Path(r *http.Request) (aclsql.ResourcePath, error) {
	if strings.Contains(strings.ToUpper(r.URL.RawPath), "%2F") {
		return "", fmt.Errorf("%w: the path %q has an encoded slash", aclsql.ErrInvalidName, r.URL.RawPath)
	}
	return aclsql.ResourcePath(r.URL.Path), nil
}
