package cli

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
)

const untilHelp = `With --until it ends at a time, and from then on counts as absent. Give a time
such as 2027-01-04T09:00:00+01:00, which is UTC if it has no zone, or a span
from now in w, d, h, m or s, such as 7d or 1h30m.`

// deadline is the value of a flag that takes a time. It is zero if not given.
type deadline struct {
	time.Time
	reading string // how it was understood, unless that is just as it was typed
}

func untilFlag(cmd *cobra.Command) *deadline {
	d := &deadline{}
	timeFlag(cmd, timeValue{d, parseDeadline}, "until", "end at this `TIME`, or after a span such as 7d, 12h, 30m or 2w", "1h", "12h", "1d", "7d", "30d")
	return d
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
	a.noteMoments(d)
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

// momentFlag takes a time in the history.
func momentFlag(cmd *cobra.Command, d *deadline, name, usage string) {
	timeFlag(cmd, timeValue{d, parseMoment}, name, usage, "1h", "1d", "7d", "30d", "90d")
}

func timeFlag(cmd *cobra.Command, v timeValue, name, usage string, spans ...string) {
	cmd.Flags().Var(v, name, usage)
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(spans, cobra.ShellCompDirectiveNoFileComp))
}

// timeValue refuses an empty value too: an unset shell variable must not give access for ever.
type timeValue struct {
	*deadline
	parse func(text string, now time.Time) (deadline, error)
}

func (timeValue) String() string { return "" }
func (timeValue) Type() string   { return "time" }

func (v timeValue) Set(text string) (err error) {
	*v.deadline, err = v.parse(text, time.Now())
	return err
}

const momentHelp = `TIME is a time such as 2026-03-01T09:00:00+01:00, which is UTC if it has no zone,
a date, which is the start of that day, or a span back from now such as 7d.`

// parseMoment keeps the milliseconds, so that the time of an entry includes its change.
func parseMoment(text string, now time.Time) (d deadline, err error) {
	switch {
	case text == "now":
		d.Time = now
	case spanPattern.MatchString(text):
		var span time.Time
		span, err = afterSpan(text, time.Unix(0, 0))
		d.Time = time.Unix(now.Unix()-span.Unix(), int64(now.Nanosecond()))
		d.reading = text + " ago is " + exactStamp(d.Time)
	default:
		if d, err = parseTime(text); d.reading != "" && d.Nanosecond() != 0 {
			d.reading = text + " has no zone, and is taken as UTC: " + exactStamp(d.Time)
		}
	}
	if d.Time = d.UTC().Truncate(time.Millisecond); err == nil && (!d.After(time.Time{}) || d.Year() > 9999) {
		err = errTooFar
	}
	return d, err
}

// noteMoments shows back how each was understood.
func (a *app) noteMoments(moments ...deadline) {
	for _, m := range moments {
		if m.reading != "" {
			a.note("note: %s", m.reading)
		}
	}
}

func exactStamp(t time.Time) string { return t.UTC().Format("2006-01-02T15:04:05.000Z") }

// comingTimes is [access.Judge.Times] for the present or for --at.
func (a *app) comingTimes(ctx context.Context, acl *aclsql.ACL, p aclsql.ExpiryPage) (access.Times, error) {
	if a.past != nil {
		return a.past.ends, nil
	}
	return access.New(acl).Times(ctx, p, time.Now())
}

// timedRule prints as a plain rule if it has no end.
type timedRule access.TimedRule

func (r timedRule) String() string { return r.Rule.String() + untilText(r.Until) }

func timedRules(t access.Times, rules []aclsql.Rule) []timedRule {
	timed := make([]timedRule, len(rules))
	for i, r := range rules {
		timed[i] = timedRule{Rule: r, Until: t.OfRule(r)}
	}
	return timed
}

// timedForbid prints with its end, if it has one.
type timedForbid aclsql.Forbid

func (f timedForbid) String() string { return aclsql.Forbid(f).String() + untilText(f.Until) }

// parentsText lists the parents of a role, each with its time.
func parentsText(t access.Times, role string, names []string) string {
	shown := make([]string, len(names))
	for i, name := range names {
		shown[i] = join([]string{name}, ", ") + untilText(t.OfLink(role, name))
	}
	return strings.Join(shown, ", ")
}
