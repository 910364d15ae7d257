package inspector

import (
	"cmp"
	"fmt"
	"slices"

	"golang.org/x/text/width"
)

// diagram is a role at the bottom and its ancestors in layers above it.
type diagram struct {
	Width, Height int
	Boxes         []*box
	Arrows        []string // SVG paths
	Hidden        int      // ancestors left out
}

// box is a role or, with no name, a bend that keeps a long arrow clear of the boxes.
type box struct {
	Name, Label string
	Number      int // in the search order
	X, Y, W     int

	layer int
	below []*box
}

const (
	maxBoxes                      = 24
	boxHeight, layerHeight        = 34, 72
	gap, margin, bendWidth        = 18, 8, 6
	letterWidth, maxLetters, trim = 8, 24, 48 // trim is the number and the padding
)

func (p *page) diagram(role string) (*diagram, error) {
	ancestors, err := p.acl.RoleAncestors(p.ctx, role)
	if err != nil || len(ancestors) == 0 {
		return nil, err
	}
	order := append([]string{role}, ancestors[:min(len(ancestors), maxBoxes-1)]...)
	d := &diagram{Hidden: len(ancestors) + 1 - len(order)}
	labels, _ := p.acl.RoleLabels(p.ctx, order...) // they only help the reader
	for i, name := range order {
		text := name
		if labels[name] != "" {
			text += " " + labels[name]
		}
		label, letters := fit(visible(text))
		d.Boxes = append(d.Boxes, &box{Name: name, Label: label, Number: i + 1, W: trim + letters*letterWidth})
	}
	var edges [][2]*box
	for _, child := range d.Boxes {
		parents, err := p.acl.RoleParents(p.ctx, child.Name)
		if err != nil {
			return nil, err
		}
		for _, parent := range slices.Backward(parents) {
			if i := slices.Index(order, parent); i >= 0 {
				edges = append(edges, [2]*box{child, d.Boxes[i]})
			}
		}
	}
	d.layOut(edges)
	return d, nil
}

// fit cuts a name to the room in a box, and returns its width in letters.
func fit(name string) (string, int) {
	letters := 0
	for i, r := range name {
		if letters >= maxLetters {
			return name[:i] + "…", letters + 1
		}
		if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
			letters++
		}
		letters++
	}
	return name, letters
}

func (d *diagram) layOut(edges [][2]*box) {
	top := 0
	for range d.Boxes { // enough rounds for the longest path
		for _, e := range edges {
			e[1].layer = min(max(e[1].layer, e[0].layer+1), len(d.Boxes))
			top = max(top, e[1].layer)
		}
	}
	layers := make([][]*box, top+1)
	layers[0] = d.Boxes[:1]
	routes := make([][]*box, len(edges))
	for i, e := range edges {
		routes[i] = []*box{e[0]}
		for layer := e[0].layer + 1; layer <= e[1].layer; layer++ {
			next := e[1]
			if layer < e[1].layer {
				next = &box{W: bendWidth}
			}
			if len(next.below) == 0 {
				layers[layer] = append(layers[layer], next)
			}
			next.below, routes[i] = append(next.below, routes[i][len(routes[i])-1]), append(routes[i], next)
		}
	}

	widths := make([]int, len(layers))
	for i, layer := range layers {
		for _, b := range layer {
			widths[i] += b.W + gap
		}
	}
	d.Width, d.Height = slices.Max(widths)-gap+2*margin, top*layerHeight+boxHeight+2*margin
	for i, layer := range layers {
		// Over the middle of what is below, so that few arrows cross.
		slices.SortStableFunc(layer, func(a, b *box) int { return cmp.Compare(a.pull(), b.pull()) })
		x := (d.Width - widths[i] + gap) / 2
		for _, b := range layer {
			b.X, b.Y, x = x, margin+(top-i)*layerHeight, x+b.W+gap
		}
	}

	for _, route := range routes {
		path := fmt.Sprintf("M%d %d", route[0].middle(), route[0].Y)
		for i, to := range route[1:] {
			from, x, y := route[i], to.middle(), to.Y+boxHeight
			// Arrows into one box arrive side by side, each nearest to where it comes from.
			if len(to.below) > 1 {
				x += max(-to.W/3, min(to.W/3, (from.middle()-x)/4))
			}
			path += fmt.Sprintf("C%d %d %d %d %d %dV%d", from.middle(), from.Y-18, x, y+24, x, y+8, y+1)
			if to.Name == "" {
				path += fmt.Sprintf("V%d", to.Y)
			}
		}
		d.Arrows = append(d.Arrows, path)
	}
}

func (b *box) middle() int { return b.X + b.W/2 }

func (b *box) pull() (x int) {
	for _, child := range b.below {
		x += child.middle()
	}
	return x / max(1, len(b.below))
}
