package search

import "strings"

// Starts returns the names at which the search for ask may start, the best
// first. For a path those are the path and its prefixes, cut at a slash.
func (ask Ask) Starts() []string {
	if !ask.Path {
		return []string{ask.Resource}
	}
	var names []string
	for name := ask.Resource; name != "" && name != All; { // All is never a stored name
		names = append(names, name)
		switch cut := strings.LastIndexByte(name, '/'); {
		case cut == 0 && name != "/":
			name = "/"
		default:
			name = name[:max(cut, 0)]
		}
	}
	return names
}
