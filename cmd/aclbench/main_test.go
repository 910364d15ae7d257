package main

import (
	"io"
	"os"
	"strings"
	"testing"
	"time"
)

func TestMain(m *testing.M) {
	if os.Getenv(childEnv) != "" {
		main()
		return
	}
	m.Run()
}

// A small run: it shows that every contender agrees and every measure works, not how fast.
func TestEveryContenderGivesTheSameAnswers(t *testing.T) {
	c := config{
		sizes: []int{20, 40, 60}, mining: "../../../shared/role-mining", peers: true,
		rounds: 1, slice: time.Millisecond, scratch: t.TempDir(), log: io.Discard,
	}
	var out strings.Builder
	if err := c.run(t.Context(), &out); err != nil {
		t.Fatal(err)
	}
	want := append([]string{"flat 60", "deep", "not seen before", "600 users"}, contenders...)
	if os.Getenv("ACLSQL_FULL") != "" {
		want = append(want, "| real |")
	}
	for _, text := range want {
		if !strings.Contains(out.String(), text) {
			t.Errorf("no %q in\n%s", text, &out)
		}
	}
}

func TestAWrongAnswerEndsTheRun(t *testing.T) {
	w := flat(20)
	if err := w.store(t.Context(), t.TempDir()); err != nil {
		t.Fatal(err)
	}
	defer w.close()
	w.requests[999].allowed = true
	if _, err := (config{}).compare(t.Context(), w); err == nil || !strings.Contains(err.Error(), "should be true") {
		t.Errorf("got %v", err)
	}
}

func TestAComparisonWithAnotherVersionGivesEveryRatio(t *testing.T) {
	c := config{sizes: []int{20, 40, 60}, rounds: 1, slice: time.Millisecond, scratch: t.TempDir()}
	var out strings.Builder
	if err := c.against(t.Context(), "../..", &out); err != nil {
		t.Fatal(err)
	}
	for _, name := range comparisons {
		if !strings.Contains(out.String(), "| "+name+" |") {
			t.Errorf("no %q in\n%s", name, &out)
		}
	}
}
