package search_test

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql/internal/search"
)

// build reads entries in the words of the corpus, with a semicolon between them.
func build(text string) *search.Policy {
	b, bundles := search.NewBuilder(0, 0), search.Bundles{}
	for entry := range strings.SplitSeq(text, ";") {
		switch w := strings.Fields(entry); w[0] {
		case "role":
			id := b.Role(w[1])
			for i := len(w) - 1; i >= 2; i-- { // backwards, as only the position may count
				parent, until := timed(w[i])
				b.Parent(id, parent, int64(i), until)
			}
		case "resource":
			b.Resource(w[1], append(w, search.All)[2])
		case "half":
			b.HalfRenamed(search.Kind(w[1]), w[2])
		case "bundle":
			for _, member := range w[2:] {
				bundles.Add(w[1], member)
			}
		default:
			privilege, until := timed(w[3])
			b.Rule(search.Rule{Allow: w[0] == "allow", Role: w[1], Resource: w[2], Privilege: privilege, Until: until, Assertion: append(w, "", "")[5]})
		}
	}
	return b.Build(bundles)
}

// timed reads NAME or NAME@SECONDS.
func timed(word string) (string, search.Moment) {
	name, text, _ := strings.Cut(word, "@")
	if seconds, err := strconv.ParseInt(text, 10, 64); err == nil {
		return name, search.FromUnix(seconds)
	}
	return name, search.Never
}

// ask asks at second 10. It takes "ROLE,ROLE RESOURCE PRIVILEGE".
func ask(t *testing.T, policy, question string) (*search.Policy, search.Question) {
	t.Helper()
	p := build(policy)
	w := strings.Fields(question)
	q, err := p.Question(search.Ask{Held: strings.Split(w[0], ","), Resource: w[1], Privilege: w[2], Now: search.FromUnix(10)})
	if err != nil {
		t.Fatal(err)
	}
	return p, q
}

func matches(q search.Question) string {
	var found []string
	for r := range q.Matches {
		found = append(found, r.Role+" "+r.Resource+" "+r.Privilege)
	}
	return strings.Join(found, "; ")
}

func equal[T comparable](t *testing.T, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("got  %v\nwant %v", got, want)
	}
}

const diamond = "role user left right; role left base; role right base; role base; resource doc dir; resource dir top; resource top"

func TestRolesAreOrderedDepthFirstWithTheLastParentFirst(t *testing.T) {
	for held, want := range map[string]string{
		"user": "[user right base left *]", "right,left": "[left base right *]", "base,base": "[base *]", "*": "[*]",
	} {
		p, q := ask(t, diamond, held+" doc view")
		equal(t, fmt.Sprint(p.Names(q.Roles)), want)
	}
	p, q := ask(t, diamond, "user doc view")
	base, _ := p.Role("base")
	route, _ := p.Route(q.Roles, base, q.Now)
	equal(t, fmt.Sprint(p.Names(route)), "[user right base]")
}

func TestEachRoleComesOnceHoweverManyPathsLeadToIt(t *testing.T) {
	policy := "role 0"
	for i := 1; i <= 40; i++ {
		policy += fmt.Sprintf("; role l%[1]d %[2]d; role r%[1]d %[2]d; role %[1]d l%[1]d r%[1]d", i, i-1)
	}
	_, q := ask(t, policy, "40 * view")
	equal(t, len(q.Roles), 3*40+2)
}

func TestTheResourceComesBeforeTheRoleAndTheRoleBeforeThePrivilege(t *testing.T) {
	_, q := ask(t, diamond+"; allow user * view; allow * doc view; deny left doc view; allow base doc *; "+
		"deny base doc view; allow user top *; allow user doc edit", "user doc view")
	equal(t, matches(q), "base doc view; base doc *; left doc view; * doc view; user top *; user * view")
}

func TestAskingForAllMatchesEveryDenyAndPlainOnesFirst(t *testing.T) {
	_, q := ask(t, diamond+"; allow user doc *; deny user doc a if x; deny user doc b; allow user doc c", "user doc *")
	equal(t, matches(q), "user doc b; user doc a; user doc *")
}

func TestTheSearchRunsOnlyTheAssertionsThatItReaches(t *testing.T) {
	_, q := ask(t, diamond+"; allow user doc view if no; deny right doc view if yes; allow left doc view if never", "user doc view")
	ran := ""
	r, err := q.Search(func(r *search.Rule) (bool, error) {
		ran += r.Assertion + " "
		return r.Assertion == "yes", nil
	})
	equal(t, fmt.Sprint(r.Role, " ", ran, err), "right no yes <nil>")

	boom := errors.New("boom")
	r, err = q.Search(func(*search.Rule) (bool, error) { return true, boom })
	equal(t, r, nil)
	equal(t, err, boom)

	r, _ = q.Search(func(*search.Rule) (bool, error) { return false, nil })
	equal(t, r, nil)
}

func TestAnUnknownNameIsAnError(t *testing.T) {
	p, _ := ask(t, diamond, "* * *")
	_, err := p.Question(search.Ask{Held: []string{"user", "doc"}, Resource: "doc"})
	equal(t, fmt.Sprint(err), `unknown role "doc"`)
	_, err = p.Question(search.Ask{Held: []string{"user"}, Resource: "user"})
	equal(t, fmt.Sprint(err), `unknown resource "user"`)
}

func TestOnlyTheQuestionsThatMeetDamageFail(t *testing.T) {
	for _, damage := range []string{
		"role a gone; resource r", "role a; resource r; half role a", "role a; resource r gone",
		"role a; resource r r", "role a; resource r s; resource s r", "role a; resource r; half resource r",
	} {
		p, q := ask(t, damage+"; role user a; resource doc r; role ok; resource ok; allow * * *; deny gone gone *", "ok ok view")
		equal(t, matches(q), "* * *")
		if _, err := p.Question(search.Ask{Held: []string{"user"}, Resource: "doc"}); !errors.Is(err, search.ErrDamaged) {
			t.Errorf("%s: got %v", damage, err)
		}
	}
}

func TestBundlesComeBetweenThePrivilegeAndAllWithDeniesFirst(t *testing.T) {
	const policy = "bundle a x; bundle b a; bundle c b a; bundle d x; bundle e y; bundle loop x loop; " +
		"allow * * *; allow * * a; deny * * b if z; deny * * c; allow * * d; deny * * e; allow * * x; allow * * loop"
	_, q := ask(t, policy, "* * x")
	equal(t, matches(q), "* * x; * * c; * * b; * * a; * * d; * * loop; * * *")
	_, q = ask(t, policy, "* * b")
	equal(t, matches(q), "* * b; * * c; * * *")
	for r := range q.Matches {
		if r.Privilege == "c" {
			equal(t, fmt.Sprint(r.Bundle.Alone().Route("x")), "[x a c]")
		}
	}
}

func TestWhatHasEndedIsAbsentFromThatSecondOn(t *testing.T) {
	p, q := ask(t, "role u a@10 b@11 c@0; role a; role b d@20; role c; role d; bundle all x; "+
		"deny u * x@10; deny u * all@9; deny u * *@0; allow a * x; allow d * x@11", "u * x")
	equal(t, fmt.Sprint(p.Names(q.Roles), matches(q)), "[u b d *]d * x")
	_, until := p.Route(q.Roles, q.Roles[2], q.Now)
	equal(t, until.Unix(), 11)
	q.Privilege = search.All
	equal(t, matches(q), "")
}

func TestAPathStartsAtItselfOrAtAPrefix(t *testing.T) {
	for path, want := range map[string]string{
		"/a/b/": "[/a/b/ /a/b /a /]", "/": "[/]", "a/b": "[a/b a]", "a": "[a]", "*": "[]", "*/a": "[*/a]", "/*": "[/* /]",
	} {
		equal(t, fmt.Sprint(search.Ask{Resource: path, Path: true}.Starts()), want)
	}
}
