package cli

import (
	"testing"
	"time"
)

func TestUntilTakesATimeOrASpan(t *testing.T) {
	now := time.Date(2027, 1, 4, 10, 0, 0, 999, time.FixedZone("", 3600))
	for text, want := range map[string]string{
		"30m": "2027-01-04T09:30:00Z", "12h": "2027-01-04T21:00:00Z", "7d": "2027-01-11T09:00:00Z", "2w": "2027-01-18T09:00:00Z",
		"1d1h1s": "2027-01-05T10:00:01Z", "146097d": "2427-01-04T09:00:00Z",
		"2030-05-06": "2030-05-06T00:00:00Z", "2030-05-06 07:08": "2030-05-06T07:08:00Z", "2030-05-06T07:08:09.9": "2030-05-06T07:08:09Z",
		"2030-05-06T07:08+02:00": "2030-05-06T05:08:00Z", "2030-05-06t07:08:09z": "2030-05-06T07:08:09Z",
	} {
		if d, err := parseDeadline(text, now); err != nil || d.Format(time.RFC3339Nano) != want {
			t.Errorf("%q gives %v, %v; want %s", text, d.Time, err, want)
		}
	}
	for _, text := range []string{
		"", " ", "7", "d", "-7d", "1.5h", "1M", "1mo", "1y", "tomorrow", "2030-02-30", "05/06/2030", "1893456000",
		"0001-01-01", "0000-06-01", "9999-12-31T23:59:59-01:00", "999999w", "99999999999999999999d",
	} {
		if d, err := parseDeadline(text, now); err == nil {
			t.Errorf("%q gives %v, want an error", text, d.Time)
		}
	}
}
