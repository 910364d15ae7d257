package policyfile

import "context"

// ReadText decodes a source as [Read] does, and returns it as UTF-8 with \n line
// ends. It is for a file that another package parses, such as a bindings file.
func ReadText(ctx context.Context, src Source) ([]byte, error) {
	room := MaxBytes
	return src.text(ctx, &room)
}
