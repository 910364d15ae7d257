package inspector

import "time"

func stamp(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format("2006-01-02 15:04:05 UTC")
}

// exactStamp is a time for a link, which includes the change made in that millisecond.
func exactStamp(t time.Time) string { return t.UTC().Format("2006-01-02T15:04:05.999Z") }
