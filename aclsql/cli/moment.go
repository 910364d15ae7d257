package cli

import (
	"time"

	"github.com/spf13/cobra"
)

const momentHelp = `TIME is a time such as 2026-03-01T09:00:00+01:00, which is UTC if it has no zone,
a date, which is the start of that day, or a span back from now such as 7d.`

// moment is the value of a flag that names a time in the history. It is zero if not given.
type moment struct{ deadline }

func momentFlag(cmd *cobra.Command, m *moment, name, usage string) {
	cmd.Flags().Var(m, name, usage)
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions([]string{"1h", "1d", "7d", "30d", "90d"}, cobra.ShellCompDirectiveNoFileComp))
}

func (*moment) String() string { return "" }
func (*moment) Type() string   { return "time" }

func (m *moment) Set(text string) (err error) {
	m.deadline, err = parseMoment(text, time.Now())
	return err
}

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
func (a *app) noteMoments(moments ...moment) {
	for _, m := range moments {
		if m.reading != "" {
			a.note("note: %s", m.reading)
		}
	}
}

func exactStamp(t time.Time) string { return t.UTC().Format("2006-01-02T15:04:05.000Z") }
