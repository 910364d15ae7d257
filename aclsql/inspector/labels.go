package inspector

import (
	"bytes"
	"encoding/hex"
	"html/template"
	"regexp"
)

// A template leaves a comment where a label belongs, so that all the labels of a page are read at once.
// Users' text cannot make such a comment, since its < is escaped.

var labelPlace = regexp.MustCompile(`<!--(role|resource) ([0-9a-f]*)-->`)

func placeLabel(kind, name string) template.HTML {
	return template.HTML("<!--" + kind + " " + hex.EncodeToString([]byte(name)) + "-->") //nolint:gosec // kind is a word of our templates
}

// withLabels fills those places. Labels only help the reader, so the page is shown without those that cannot be read.
func (p *page) withLabels(page []byte) []byte {
	read := func(place []byte) (kind, name string) {
		word, digits, _ := bytes.Cut(place[len("<!--"):len(place)-len("-->")], []byte(" "))
		text, _ := hex.AppendDecode(nil, digits)
		return string(word), string(text)
	}
	names, labels := map[string][]string{}, map[string]map[string]string{}
	for _, place := range labelPlace.FindAll(page, -1) {
		kind, name := read(place)
		names[kind] = append(names[kind], name)
	}
	labels["role"], _ = p.acl.RoleLabels(p.ctx, names["role"]...)
	labels["resource"], _ = p.acl.ResourceLabels(p.ctx, names["resource"]...)
	return labelPlace.ReplaceAllFunc(page, func(place []byte) []byte {
		kind, name := read(place)
		if labels[kind][name] == "" {
			return nil
		}
		return []byte(` <bdi class="label">` + template.HTMLEscapeString(visible(labels[kind][name])) + `</bdi>`)
	})
}
