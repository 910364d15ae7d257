package cli

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql/internal/access"
)

const untilHelp = `With --until it ends at a time, and from then on counts as absent. Give a time
such as 2027-01-04T09:00:00+01:00, which is UTC if it has no zone, or a span
from now in w, d, h, m or s, such as 7d or 1h30m.`

// deadline is the value of --until. Its zero value is no end.
type deadline struct {
	time.Time
	reading string // how it was understood, unless that is just as it was typed
}

func untilFlag(cmd *cobra.Command) *deadline {
	d := &deadline{}
	cmd.Flags().Var(untilValue{d}, "until", "end at this `TIME`, or after a span such as 7d, 12h, 30m or 2w")
	_ = cmd.RegisterFlagCompletionFunc("until", cobra.FixedCompletions([]string{"1h", "12h", "1d", "7d", "30d"}, cobra.ShellCompDirectiveNoFileComp))
	return d
}

// untilValue refuses an empty value too: an unset shell variable must not give access for ever.
type untilValue struct{ *deadline }

func (untilValue) String() string { return "" }
func (untilValue) Type() string   { return "time" }

func (v untilValue) Set(text string) (err error) {
	*v.deadline, err = parseDeadline(text, time.Now())
	return err
}

var (
	spanPattern = regexp.MustCompile(`^(\d+[wdhms])+$`)
	spanPart    = regexp.MustCompile(`(\d+)(.)`)
	unitSeconds = map[string]int64{"w": 7 * 86400, "d": 86400, "h": 3600, "m": 60, "s": 1}
	errNoTime   = errors.New("write a time such as 2027-01-04T09:00:00Z or 2027-01-04, or a span such as 7d, 12h, 30m or 2w")
	errTooFar   = errors.New("the time must be after the start of the year 1 and before the year 10000")
)

func parseDeadline(text string, now time.Time) (d deadline, err error) {
	if spanPattern.MatchString(text) {
		d.Time, err = afterSpan(text, now)
		d.reading = text + " from now is " + stamp(d.Time)
	} else {
		d, err = parseTime(text)
	}
	if d.Time = d.UTC().Truncate(time.Second); err == nil && (!d.After(time.Time{}) || d.Year() > 9999) {
		err = errTooFar
	}
	return d, err
}

func isDeadline(text string) bool {
	_, err := parseDeadline(text, time.Now())
	return err == nil
}

// afterSpan counts in seconds, since a time.Duration ends at 292 years.
func afterSpan(span string, now time.Time) (time.Time, error) {
	seconds := now.Unix()
	for _, part := range spanPart.FindAllStringSubmatch(span, -1) {
		n, err := strconv.ParseInt(part[1], 10, 32)
		if seconds += n * unitSeconds[part[2]]; err != nil || seconds > 1<<40 {
			return time.Time{}, errTooFar
		}
	}
	return time.Unix(seconds, 0), nil
}

func parseTime(text string) (deadline, error) {
	iso := strings.Replace(strings.ToUpper(text), " ", "T", 1)
	for _, layout := range []string{"2006-01-02T15:04:05Z07:00", "2006-01-02T15:04Z07:00"} {
		if t, err := time.Parse(layout, iso); err == nil {
			return deadline{Time: t}, nil
		}
	}
	for _, layout := range []string{"2006-01-02T15:04:05", "2006-01-02T15:04", time.DateOnly} {
		if t, err := time.Parse(layout, iso); err == nil {
			return deadline{t, text + " has no zone, and is taken as UTC: " + stamp(t)}, nil
		}
	}
	return deadline{}, errNoTime
}

// noteDeadline shows --until back. what is the rule or the link.
func (a *app) noteDeadline(d deadline, what string) {
	if d.reading != "" {
		a.note("note: %s", d.reading)
	}
	if ended(d.Time) {
		a.note("note: %s is in the past, so the %s has already ended and counts as absent", stamp(d.Time), what)
	}
}

// noteNewEnd says so if setting something again has changed its time.
func (a *app) noteNewEnd(what string, old, next time.Time) {
	switch {
	case old.Equal(next):
	case old.IsZero():
		a.note("note: %s had no end, and now ends at %s", what, stamp(next))
	case next.IsZero():
		a.note("note: %s was to end at %s, and now has no end; --until gives it one", what, stamp(old))
	default:
		a.note("note: %s was to end at %s, and now ends at %s", what, stamp(old), stamp(next))
	}
}

func stamp(t time.Time) string { return t.UTC().Format(time.RFC3339) }

func ended(t time.Time) bool { return access.Ended(t, present()) }

// untilText follows the text of a rule or a parent that may have a time.
func untilText(t time.Time) string {
	switch {
	case t.IsZero():
		return ""
	case ended(t):
		return fmt.Sprintf(" until %s (ended)", stamp(t))
	}
	return " until " + stamp(t)
}
