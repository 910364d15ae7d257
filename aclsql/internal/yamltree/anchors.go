package yamltree

import "go.yaml.in/yaml/v4"

// anchorNames tells the library which anchors exist, in this piece or an earlier
// one. What an alias stands for is settled when it goes into the tree.
type anchorNames struct {
	earlier map[string]uint32
	here    map[string]bool
	standIn yaml.Node
}

func (a *anchorNames) NewAliasDataContext(yaml.AliasDataServices) (yaml.AliasDataContext, error) {
	return a, nil
}

func (a *anchorNames) BeginDocument() error {
	a.here, a.standIn.Kind = map[string]bool{}, yaml.ScalarNode
	return nil
}

func (a *anchorNames) DefineAnchor(name string, _ *yaml.Node) error {
	a.here[name] = true
	return nil
}

func (a *anchorNames) ResolveAlias(name string) (*yaml.Node, bool, error) {
	_, found := a.earlier[name]
	return &a.standIn, found || a.here[name], nil
}

func (a *anchorNames) EndDocument() error {
	a.earlier = nil
	return nil
}
