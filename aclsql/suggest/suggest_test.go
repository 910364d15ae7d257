package suggest_test

import (
	"testing"

	"github.com/aclsql/acl/aclsql/suggest"
)

func TestNearestForgivesCaseSlipsAndAMissingPrefix(t *testing.T) {
	names := []string{"team/staff", "staff", "user/anna.smith", "user/anna.smith1", "user/17", "drive/legal/Plan.pdf", "café", "ab"}
	for typed, want := range map[string]string{
		"staff": "", "Staff": "staff", "staf": "staff", "anna.smith": "user/anna.smith", "Anna.Smyth": "user/anna.smith",
		"user/ana.smith1": "user/anna.smith1", "17": "user/17", "18": "", "plan.pdf": "drive/legal/Plan.pdf", "legal/plan.pdf": "drive/legal/Plan.pdf",
		"cafe\u0301": "café", "x": "", "nobody": "",
	} {
		if got := suggest.Nearest(typed, names); got != want {
			t.Errorf("%q gives %q, want %q", typed, got, want)
		}
	}
}
