package search

import "time"

// Moment is a time, to the second. Its zero value is Never, so that an entry
// that was given no time does not end.
type Moment int64

// Never is the end of what has none.
const Never Moment = 0

// epoch keeps every year from 0 on above Never.
const epoch = 1 << 40

// FromUnix returns the moment of a Unix time.
func FromUnix(seconds int64) Moment { return Moment(seconds + epoch) }

// Unix returns the Unix time of a moment other than Never.
func (m Moment) Unix() int64 { return int64(m) - epoch }

// Time returns a moment other than Never, in UTC.
func (m Moment) Time() time.Time { return time.Unix(m.Unix(), 0).UTC() }

// Ended reports whether something that holds until m is over at now.
func (m Moment) Ended(now Moment) bool { return m != Never && m <= now }

// Earlier returns the end that comes first.
func Earlier(a, b Moment) Moment {
	if a == Never || b.Ended(a) {
		return b
	}
	return a
}
